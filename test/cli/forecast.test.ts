import { eastAsianWidth } from 'get-east-asian-width';
import { expect, test } from 'vitest';
import { forecastVideo } from '../../src/pipelines/kpop/forecast/video-path.ts';
import { defineArtistDays } from '../../src/pipelines/kpop/gold/history.ts';
import { readLatestRows } from '../../src/pipelines/kpop/tiers/rows.ts';
import { dayMs } from '../../src/runtime/time.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const start = Date.parse('2026-01-01');
const old = -2000;

/** Days count from the start of 2026. Fetches are at noon. */
function sightings(id: string, text: string, published: number, days: number[], viewsAt: (time: number) => number) {
  return days.map((day) => ({
    video_id: id,
    text,
    author_id: `channel-${id}`,
    ts: start + published * dayMs,
    fetched_at: start + (day + 0.5) * dayMs,
    view_count: Math.round(viewsAt(day + 0.5)),
  }));
}

const daysFrom = (first: number, last: number, step = 1) =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
const steady = (rate: number) => (time: number) => 1e6 + rate * time;
/** Exactly the curve that the untrained rule assumes. */
const slowing = (size: number, published: number) => (time: number) =>
  size * ((time - published + 0.1) ** 0.2 - 0.1 ** 0.2);
const hit = slowing(1e6, -20);

const rows = [
  ...sightings('hit', "BTS 'Hit' Official MV", -20, daysFrom(0, 14), hit),
  ...sightings('steady', "aespa 'Steady' Official MV", old, daysFrom(0, 14), steady(1000)),
  // It joins the watch list late, and is no part of the forecasts made before that.
  ...sightings('joins', "aespa 'Joins' Official MV", old, daysFrom(5, 14), steady(500)),
  ...sightings('sparse', "ITZY 'Sparse' Official MV", old, daysFrom(0, 14, 4), steady(2000)),
  ...sightings('dropped', "BLACKPINK 'Dropped' Official MV", old, daysFrom(0, 3), steady(9000)),
  ...sightings('teaser', "NMIXX 'Soon' MV Teaser", 11, daysFrom(11, 14), slowing(1e4, 11)),
  ...sightings('teased', "ENHYPEN 'Out' MV Teaser", 10, daysFrom(10, 14), slowing(1e4, 10)),
  ...sightings('out', "ENHYPEN 'Out' Official MV", 12, daysFrom(12, 14), slowing(1e5, 12)),
  ...sightings('rice', 'How to cook rice', old, daysFrom(0, 14), steady(1e5)),
];
const byArtist = (predictions: any[]) => Object.fromEntries(predictions.map((row) => [row.artist, row]));
const near = (value: number, share = 0.01) => expect.closeTo(value, -Math.log10(2 * share * value));
const cellsOf = (line: string) =>
  [...line].reduce((sum, character) => sum + eastAsianWidth(character.codePointAt(0)!), 0);

test('a fetch that finds the same counts is no gain, so the days since the last one go on counting', async () => {
  const lake = sandbox();
  const stallsOnDay4 = (time: number) => steady(1000)(Math.min(time, 4.5));
  const fetched = [
    ...sightings('stalled', "BTS 'Stalled' Official MV", old, daysFrom(0, 9), stallsOnDay4),
    ...sightings('steady', "aespa 'Steady' Official MV", old, daysFrom(0, 9), steady(1000)),
  ];
  lake.write('data/landing/events.json', ndjson(fetched));
  await lake.json(['run']);
  const context = testContext({}, lake.dir);
  const lastDay = await defineArtistDays(context, { pick: (days) => days.slice(-1) });
  const features = await readLatestRows(context.engine, lastDay, {
    horizonDays: 7,
    measuredOnly: true,
    isChart: false,
  });
  expect(byArtist(features)).toMatchObject({ BTS: { gain_3d: 0, days_since_gain: 5 }, AESPA: { days_since_gain: 0 } });
});

test('without training, each run stores a forecast that can be read, repeated and scored', async () => {
  const lake = sandbox();
  const runUntil = (first: number, last: number) => {
    const isNew = (row: (typeof rows)[0]) =>
      row.fetched_at > start + first * dayMs && row.fetched_at < start + (last + 1) * dayMs;
    lake.write(`data/landing/events_${last}.json`, ndjson(rows.filter(isNew)));
    return lake.json(['run']);
  };
  expect((await runUntil(0, 1)).stored_forecast).toMatchObject({ as_of: '2026-01-02', is_tested: false });
  const second = await lake.json(['predict']);
  expect(byArtist(second.predictions).BTS.expected_views).toEqual(near(hit(9) - hit(2)));
  expect(second.verdict).toMatch(/^Untested/);

  const { stored_forecast } = await runUntil(2, 14);
  expect(stored_forecast).toMatchObject({ as_of: '2026-01-15', comeback_due: ['NMIXX'], breakouts: [] });
  expect((await lake.json(['run'])).stored_forecast).toBeNull();
  expect(await lake.json(['predict', '--as-of', '2026-01-02'])).toEqual(second);

  const { predictions, videos } = await lake.json(['predict', '--videos', '--horizon', '3d']);
  const acts = byArtist(predictions);
  expect(acts).toMatchObject({
    BTS: { expected_views: near(hit(18) - hit(15)), comeback_due: false },
    AESPA: { expected_views: near(4500), from_new_uploads: 0, measured_videos: 2 },
    ITZY: { expected_views: near(6000) },
    BLACKPINK: {
      expected_views: null,
      low: null,
      predicted_tier: null,
      top_five_chance: null,
      not_measured: 'not measured since 2026-01-04',
    },
    NMIXX: { comeback_due: true, teaser_day: '2026-01-12' },
    ENHYPEN: { comeback_due: false },
  });
  // By expected views, the five measured acts are at the percentiles 1, 0.75, 0.5, 0.25 and 0.
  const ranked = predictions
    .filter(({ expected_views }: any) => expected_views !== null)
    .sort((a: any, b: any) => b.expected_views - a.expected_views);
  expect(ranked.map(({ predicted_tier }: any) => predicted_tier)).toEqual([1, 2, 3, 4, 4]);
  const ownVideos = videos.filter(({ artist }: any) => artist === 'ENHYPEN');
  const summed = ownVideos[0].expected_views + ownVideos[1].expected_views + acts.ENHYPEN.from_new_uploads;
  expect(acts.ENHYPEN.expected_views).toEqual(near(summed, 0.001));
  expect(videos.map(({ video_id }: any) => video_id).sort()).toEqual([
    'hit',
    'joins',
    'out',
    'sparse',
    'steady',
    'teased',
    'teaser',
  ]);
  for (const { low, expected_views, high } of videos)
    expect([low <= expected_views, expected_views < high]).toEqual([true, true]);

  const path = (await forecastVideo(testContext({}, lake.dir), 'hit', 30))!;
  expect(path.days[0]).toMatchObject({ day: '2026-01-16', views: near(hit(16) - hit(15)) });
  expect(path.days[29]).toMatchObject({ total: near(hit(45), 0.0001) });
  expect(path.days.every(({ low, total, high }) => low < total && total < high)).toBe(true);

  // Of the second day's forecasts, BLACKPINK's cannot be checked. Only the slowing hit misleads the simple rules.
  const record = await lake.json(['predict', '--score']);
  const excess = 7 * (hit(1.5) - hit(0.5)) - (hit(9) - hit(2));
  expect(record).toMatchObject({ days: 1, from: '2026-01-02', waiting: 1, next_on: '2026-01-23' });
  for (const score of [record.acts, record.videos]) {
    expect(score).toMatchObject({ count: 2, wape: expect.closeTo(0, 2), coverage: 1, lead: { is_better: false } });
    expect(score.baselines['last-day']).toEqual(near(excess / (hit(9) - hit(2) + 7000)));
  }
  const stored = await lake.query(
    "SELECT as_of, expected_views FROM forecasts WHERE artist = 'BTS' AND video_id IS NULL ORDER BY as_of",
  );
  expect(stored).toMatchObject([
    { expected_views: byArtist(second.predictions).BTS.expected_views },
    { as_of: '2026-01-15' },
  ]);

  const { stdout } = await lake.run(['predict'], { env: { COLUMNS: '80' } });
  expect(stdout).toMatch(
    /^The next 7 days, 2026-01-16 to 2026-01-22\n[^]*Comeback due.*\n {2}NMIXX[^]*not measured since/,
  );
  expect(Math.max(...stdout.split('\n').map(cellsOf))).toBeLessThanOrEqual(80);

  // A damaged model must not stop the day's data.
  lake.write('artifacts/forecast.json', '{');
  lake.write('data/landing/events_15.json', ndjson(sightings('hit', "BTS 'Hit' Official MV", -20, [15], hit)));
  expect(await lake.run(['run'])).toMatchObject({ code: 0, stderr: expect.stringContaining('No forecast was stored') });
});
