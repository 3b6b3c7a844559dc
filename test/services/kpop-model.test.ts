import { expect, test } from 'vitest';
import { runBronze } from '../../src/pipelines/kpop/bronze/bronze.ts';
import { runGold } from '../../src/pipelines/kpop/gold/gold.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { maintain } from '../../src/upkeep/maintain.ts';
import { ndjson } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { day, drawCases, expectTables, landingRows, minute, now, rowsOf, start } from '../support/kpop-cases.ts';
import { differences, goldOf } from '../support/kpop-oracle.ts';
import { runKpop } from '../support/kpop-steps.ts';

const seed = Number(process.env.PIPELINE_TEST_SEED ?? 7);
const shortWindows = { window: 25 * minute, slide: 10 * minute };
const dayWindows = { window: day, slide: day };

async function lakeOf(files: any[][], options = {}) {
  const context = testContext({ now: () => now });
  for (const [index, rows] of files.entries()) {
    await context.store.create(`data/landing/${index}.json`, ndjson(landingRows(rows)));
    await runKpop(context, options);
  }
  return context;
}

const inFiles = (rows: any[], fileOf: (row: any) => number) =>
  [0, 1, 2, 3].map((file) => rows.filter((row) => fileOf(row) === file));

test('400 cases give the tables of the plain rules, in order or not, also when looking back', async () => {
  const rows = drawCases(400, seed);
  const shuffled = await lakeOf(
    inFiles(rows, (row) => row.file),
    shortWindows,
  );
  await expectTables(shuffled, rows, shortWindows);
  const byTime = (row: any) => [31, 50, 57].filter((days) => row.fetched_at >= start + days * day + 30 * minute).length;
  const inOrder = await lakeOf(inFiles(rows, byTime), shortWindows);
  const videos = 'SELECT * EXCLUDE (state, channel_id) FROM videos ORDER BY video_id';
  for (const sql of [
    videos,
    ...['video_daily', 'silver', 'silver_daily', 'gold'].map((name) => `FROM ${name} ORDER BY ALL`),
  ])
    expect(differences(await rowsOf(inOrder, sql), await rowsOf(shuffled, sql), 0), sql).toEqual([]);
  const trends = await rowsOf(inOrder, 'SELECT count(*) AS n FROM gold GROUP BY trend_direction');
  expect(trends.map(({ n }) => n > 15)).toEqual([true, true, true, true]);

  await runGold(shuffled, { asOf: '2026-04-23' });
  const expected = goldOf(rows, '2026-04-23', shortWindows.window, shortWindows.slide);
  expect(differences(await rowsOf(shuffled, 'FROM gold ORDER BY artist'), expected)).toEqual([]);
});

test('300 constant audiences stay within 2 points of zero, whatever the schedule and the order', async () => {
  const random = seededRandom(seed);
  const rows = Array.from({ length: 900 }, (_, video) => {
    const perDay = 20 * 10 ** (4 * random());
    const [meanGap, joinsAt] = [0.5 + 3 * random(), random() < 0.8 ? 0 : 60 * random()];
    const leavesAt = random() < 0.9 ? 61 : 60 * random();
    const hidesLikesFrom = random() < 0.2 ? 61 * random() : Infinity;
    const sightings = [];
    let removed = 0;
    for (let at = joinsAt; at < leavesAt; at += random() < 0.03 ? 12 * random() : 2 * meanGap * random()) {
      if (random() < 0.02) removed += 15 * perDay;
      const views = (2000 + at) * perDay;
      sightings.push({
        video_id: `v${video}`,
        named_artist: `ACT${video % 300}`,
        ts: start - (35 + (900 * (video % 7) ** 2) / 36) * day,
        fetched_at: Math.round(start + at * day),
        view_count: random() < 0.02 ? 0 : Math.round(views - removed),
        like_count: at >= hidesLikesFrom && at < hidesLikesFrom + 5 ? undefined : Math.round(views / 2),
        file: Math.floor(4 * random()),
      });
    }
    return sightings;
  }).flat();
  const context = await lakeOf(
    inFiles(rows, (row) => row.file),
    dayWindows,
  );
  const gold = await rowsOf(context, 'FROM gold');
  const rates = gold.flatMap((row) => [row.growth_rate_7d, row.growth_rate_30d]).filter((rate) => rate !== null);
  expect(Math.max(...rates.map(Math.abs))).toBeLessThan(2);
  expect(rates.length).toBeGreaterThan(450);
  expect(new Set(gold.map((row) => row.trend_direction))).toEqual(new Set(['STEADY', 'UNKNOWN']));
});

test('retention changes no result: not when old or late rows come, nor with other weights', async () => {
  const rows = drawCases(150, seed + 1);
  const early = rows.filter((row) => row.fetched_at < start + 54 * day && row.file > 0);
  const context = await lakeOf([early], dayWindows);
  await maintain(context, { retain: 20 * day });
  const cutoff = start + 42 * day;
  const left = `SELECT (SELECT min(fetched_at) FROM bronze) >= ${cutoff} AS bronze,
    (SELECT min(fetched_at) FROM silver_events WHERE view_count IS NOT NULL) >= ${cutoff} AS counts,
    (SELECT min(state.described_at) FROM videos WHERE title IS NOT NULL) >= ${cutoff} AS titles`;
  expect(await rowsOf(context, left)).toEqual([{ bronze: true, counts: true, titles: true }]);

  await context.store.create('data/landing/again.json', ndjson(landingRows(rows)));
  await runKpop(context, {});
  await expectTables(context, rows, dayWindows);
  await maintain(context, { retain: 5 * day });
  await runKpop(context, { rebuild: true, viewWeight: 0.1 });
  await expectTables(context, rows, { ...dayWindows, weights: [0.1, 10, 20] });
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
