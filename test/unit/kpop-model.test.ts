import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { runBronze } from '../../src/pipelines/kpop/bronze/bronze.ts';
import { runGold } from '../../src/pipelines/kpop/gold/gold.ts';
import { runKpop } from '../../src/pipelines/kpop/run.ts';
import { runQuery } from '../../src/pipelines/query.ts';
import { maintain } from '../../src/pipelines/upkeep/maintain.ts';
import { ndjson } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { eventsOf, goldOf, rounded, windowsOf } from '../support/kpop-oracle.ts';

const minute = 60_000;
const day = 1440 * minute;
const start = Date.parse('2026-03-01');
const titles = { AESPA: 'aespa MV', BLACKPINK: 'BLACKPINK MV', OTHER: 'a cooking show' };

// Few days and minutes, so that events share windows and fall on the edges of gold's periods.
const time = fc
  .tuple(fc.constantFrom(0, 30, 31, 47, 53, 54, 60), fc.constantFrom(0, 4, 5, 20, 59, 60, 61, 1439))
  .map(([days, minutes]) => start + days * day + minutes * minute);
const count = fc.option(fc.nat(50), { freq: 3, nil: undefined });
const sighting = fc.record({
  video: fc.nat(7),
  artist: fc.constantFrom(...(Object.keys(titles) as (keyof typeof titles)[])),
  author_id: fc.constantFrom('c1', 'c2', 'c3', undefined),
  ts: time,
  fetched_at: time,
  counts: fc.oneof(
    { weight: 5, arbitrary: fc.record({ view_count: count, like_count: count, comment_count: count }) },
    { weight: 1, arbitrary: fc.constant({}) },
    { weight: 1, arbitrary: fc.record({ engagement_score: fc.nat(4000).map((quarters) => quarters / 4) }) },
  ),
  file: fc.nat(2),
});

/** No two rows of a video share a time or counts, so that the expected result needs no tie-break. */
const sightings = fc.array(sighting, { minLength: 15, maxLength: 40 }).map((drawn) => {
  const seen = new Set<string>();
  return drawn
    .filter(({ video, fetched_at, counts }) => {
      const keys = [`${video} at ${fetched_at}`, `${video} with ${JSON.stringify(counts)}`];
      return keys.every((key) => !seen.has(key)) && keys.every((key) => seen.add(key));
    })
    .map(({ video, counts, ...row }) => ({ ...row, ...counts, video_id: `v${video}`, text: titles[row.artist] }));
});

const shapes = fc.constantFrom(
  { window: 60 * minute, slide: 5 * minute },
  { window: 25 * minute, slide: 10 * minute },
  { window: day, slide: day },
);

async function rowsOf(context: Context, sql: string) {
  const { columns, rows } = await runQuery(context, sql, {});
  return rounded(rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]]))));
}

async function expectTables(context: Context, rows: any[], { window, slide }: { window: number; slide: number }) {
  const lastDay = new Date(Math.max(...rows.map((row) => row.fetched_at))).toISOString().slice(0, 10);
  expect(await rowsOf(context, 'FROM silver ORDER BY artist, "window".start')).toEqual(
    rounded(windowsOf(eventsOf(rows), window, slide)),
  );
  expect(await rowsOf(context, 'FROM gold ORDER BY artist')).toEqual(rounded(goldOf(rows, lastDay, window, slide)));
}

test('files in any order give the windows and features of the plain rules, also when looking back', async () => {
  await fc.assert(
    fc.asyncProperty(sightings, shapes, async (rows, shape) => {
      const context = testContext();
      for (const file of [0, 1, 2]) {
        await context.store.create(`data/landing/${file}.json`, ndjson(rows.filter((row) => row.file === file)));
        await runKpop(context, shape);
      }
      await expectTables(context, rows, shape);

      fc.pre(rows.some((row) => row.fetched_at < start + 54 * day));
      await runGold(context, { asOf: '2026-04-23' });
      expect(await rowsOf(context, 'FROM gold ORDER BY artist')).toEqual(
        rounded(goldOf(rows, '2026-04-23', shape.window, shape.slide)),
      );
    }),
    { seed: 7, numRuns: Number(process.env.PIPELINE_TEST_RUNS ?? 6), endOnFailure: true },
  );
});

test('retention changes no result: not when old files come again, nor with new rows, nor in a rebuild', async () => {
  await fc.assert(
    fc.asyncProperty(sightings, shapes, async (rows, shape) => {
      const context = testContext({ now: () => start + 62 * day });
      const early = rows.filter((row) => row.fetched_at < start + 54 * day);
      await context.store.create('data/landing/early.json', ndjson(early));
      await runKpop(context, shape);
      await maintain(context, { retain: 20 * day });
      expect(await rowsOf(context, 'SELECT count(*) AS n FROM bronze')).toEqual([
        { n: early.filter((row) => row.fetched_at >= start + 42 * day).length },
      ]);

      await context.store.create('data/landing/again.json', ndjson(rows));
      await runKpop(context, {});
      await expectTables(context, rows, shape);
      await maintain(context, { retain: 5 * day });
      await runKpop(context, { rebuild: true });
      await expectTables(context, rows, shape);
    }),
    { seed: 8, numRuns: Number(process.env.PIPELINE_TEST_RUNS ?? 3), endOnFailure: true },
  );
});

test('a backlog is taken in batches, which find duplicates in each other', async () => {
  const context = testContext();
  for (const [name, ids] of Object.entries({ 1: 'ab', 2: 'bc', 3: 'ad' })) {
    await context.store.create(
      `data/landing/${name}.json`,
      ndjson([...ids].map((video_id) => ({ video_id, ts: start }))),
    );
  }
  expect(await runBronze(context, {}, 1)).toMatchObject({ files: 3, rows_in: 6, rows_kept: 4, duplicates: 2 });
  expect(await rowsOf(context, 'SELECT list(ingest_batch ORDER BY video_id) AS batches FROM bronze')).toEqual([
    { batches: [1, 1, 2, 3] },
  ]);
});
