import { expect, test } from 'vitest';
import { nameTable } from '../../src/engine/tables.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { importReviews } from '../../src/pipelines/review/files/import.ts';
import { reviewImports } from '../../src/pipelines/review/files/undo.ts';
import { createBatchStore } from '../../src/pipelines/review/stream/stream.ts';
import { reviewsTable } from '../../src/pipelines/review/tables.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const review = (review_id: number, rating: number) => ({
  job_id: 'job',
  review_id,
  review_text: '좋아요',
  rating,
  date: '2025-09-10',
});

test("a stream compacts while it lags, and its copy of a review outlives the undo of a file's", async () => {
  const context = testContext();
  const path = sandbox().write('wrong.ndjson', ndjson([review(0, 1), review(100, 1)]));
  await importReviews(context, [{ source: 'wrong.ndjson', path }], {});

  const store = createBatchStore({ mark: async () => [], flush: async () => {} }, {});
  for (let line = 0; line < 16; line++) {
    const messages = [{ source: 'in/0', line, value: Buffer.from(JSON.stringify(review(line, 5))) }];
    await store(
      context,
      { messages, offsets: [{ appId: 'in/0', version: line + 1 }] },
      { messages: [], offsets: [] },
      1000,
    );
  }
  expect((await openTable(context.store, reviewsTable)).files).toHaveLength(1);

  const [mistaken] = await reviewImports.list(context);
  expect(await reviewImports.undo(context, mistaken!.id, { dryRun: false })).toEqual({
    rows_removed: 1,
    notes: [expect.stringContaining('stay'), expect.stringContaining('not published')],
  });
  await nameTable(context.local, await openTable(context.store, reviewsTable));
  expect(await context.engine.query('SELECT rating, import_id, count(*) AS n FROM reviews GROUP BY ALL')).toEqual([
    { rating: 5, import_id: null, n: 16 },
  ]);
});
