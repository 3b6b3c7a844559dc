import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

test('undo lists imports, and takes one out in favour of a later one that had the same reviews', async () => {
  const lake = sandbox({ PIPELINE_NOW: '2026-03-01T12:00:00Z' });
  const review = (job_id: string, rating: number, review_date: string) => ({
    job_id,
    review_id: 1,
    review_text: '좋아요',
    rating,
    review_date,
  });
  lake.write('wrong.ndjson', ndjson([review('a', 1, '2025-01-02'), review('b', 1, '2025-03-04')]));
  lake.write('right.ndjson', ndjson([review('a', 5, '2025-01-02')]));
  for (const file of ['wrong', 'right', 'wrong']) await lake.json(['review', '--from', `${file}.ndjson`]);

  const { imports } = await lake.json(['undo']);
  expect(imports).toMatchObject([
    { source: 'wrong.ndjson', rows: 2, imported_at: '2026-03-01T12:00:00.000Z', last_time: '2025-03-04T00:00:00.000Z' },
    { source: 'right.ndjson', rows: 1 },
  ]);
  const { id } = imports[0];
  expect((await lake.run(['undo', id, '--dry-run'])).stdout).toContain(`Undoing ${id} would remove 1 row.`);
  expect(await lake.json(['undo', id])).toMatchObject({ id, dry_run: false, rows_removed: 1 });
  expect(await lake.query('SELECT job_id, total_reviews, avg_rating FROM review_jobs')).toEqual([
    { job_id: 'a', total_reviews: 1, avg_rating: 5 },
  ]);
  expect(await lake.run(['undo', 'review-0'])).toMatchObject({ code: 2, stderr: expect.stringContaining('no import') });
});
