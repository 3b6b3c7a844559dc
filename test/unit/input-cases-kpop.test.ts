import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { ranking } from '../../src/pipelines/kpop/gold/ranking.ts';
import { sandbox } from '../support/cli.ts';
import { quietContext } from '../support/input.ts';
import { runKpop, type RunOptions } from '../support/kpop-steps.ts';
import { landedRows } from '../support/landing.ts';

async function run(name: string, options: RunOptions = {}) {
  const lake = sandbox();
  const { context, warnings } = quietContext(lake.dir);
  const { fetch, tables } = await runKpop(context, { from: [resolve('test/fixtures/cases/kpop', name)], ...options });
  const rows = ranking(tables!.gold.rows);
  return {
    fetch: fetch!,
    warnings: warnings.join('\n'),
    landed: landedRows(lake),
    asOf: tables!.gold.summary.as_of,
    totals: Object.fromEntries(rows.map((row) => [row.artist, row.total_engagement])),
    acts: Object.fromEntries(rows.map((row) => [row.artist, row])),
  };
}

/** 400 views in one week and 100 in the next. */
function expectTheSeries({ asOf, acts }: Awaited<ReturnType<typeof run>>) {
  expect(asOf).toBe('2025-03-21');
  expect(acts.AESPA).toMatchObject({ total_engagement: 1500, total_videos: 1, trend_direction: 'FALLING' });
  expect(acts.AESPA!.growth_rate_7d).toBeCloseTo(-75, -1);
}

test.each([
  ['unknown-fetch-column.csv', '--map fetched_at=polled_utc'],
  ['date-in-file-name', "and 2 more: no column holds the fetch time, so the counts are dated by the file's name"],
  ['snapshots-plus-videos', '--map fetched_at=snapshot_at'],
])('%s is the series, and the guess is reported', async (name, guess) => {
  const result = await run(name);
  expectTheSeries(result);
  expect(result.warnings).toContain(guess);
  expect(result.fetch.reading!.notes).toMatchObject([{ kind: 'guess', field: 'fetched_at' }]);
});

test('yt-dlp is fetched at epoch and published at timestamp', async () => {
  const result = await run('ytdlp-epoch.ndjson');
  expectTheSeries(result);
  expect(result.landed[0]).toMatchObject({ ts: 1736499600_000, fetched_at: 1741316400_000 });
});

test('a URL in any form is its id', async () => {
  const result = await run('url-as-id.csv');
  expectTheSeries(result);
  expect(result.totals.NEWJEANS).toBe(400);
  expect(result.landed.map((row) => row.video_id)).toEqual([...Array(3).fill('aaaaaaaaaa1'), 'bbbbbbbbbb2']);
  expect(result.warnings).toBe('');
});

test('a column per day is a series', async () => {
  expect(await run('wide-days.csv')).toMatchObject({
    asOf: '2025-03-21',
    totals: { AESPA: 1750, NEWJEANS: 400 },
    acts: { AESPA: { trend_direction: 'FALLING' }, NEWJEANS: { trend_direction: 'RISING' } },
  });
});

test('only one order puts the fetch after publication', async () => {
  expect(await run('kaggle-one-day.csv')).toMatchObject({ asOf: '2018-06-02', totals: { TWICE: 1250, BTS: 400 } });
  await expect(run('kaggle-one-day.csv', { dateOrder: 'ymd' })).rejects.toThrow('fetched before their video');
});

const nested = { video_id: 'info.videoId', text: 'info.title', ts: 'info.publishedAt', view_count: 'counts.viewCount' };
test.each<[string, object, RunOptions?]>([
  ['unknown-count-column.csv', { NEWJEANS: 90_000, AESPA: 1250 }],
  ['comments-hold-text.json', { AESPA: 1350, NEWJEANS: 450 }],
  ['nested-map.json', { AESPA: 1250, NEWJEANS: 400 }, { map: nested }],
  ['url-and-artist-columns.csv', { AESPA: 1000, WINNER: 400, BOA: 250 }],
])('%s', async (name, totals, options) => {
  const result = await run(name, options);
  expect([result.totals, result.fetch.rejected]).toEqual([totals, 0]);
});

test.each(['studio-en.csv', 'studio-ko.csv'])('%s loads, and its row of totals is a reject', async (name) => {
  const { totals, fetch, landed } = await run(name);
  expect([totals, fetch.rejected, landed[1].video_id]).toEqual([{ AESPA: 1250, NEWJEANS: 400 }, 1, '-bbbbbbbbb2']);
});

test('a video without a publish time counts, with a warning, and is no new release', async () => {
  const { totals, warnings, landed, acts } = await run('no-publish-time.ndjson');
  expect(totals).toEqual({ AESPA: 1250, NEWJEANS: 400 });
  expect(warnings).toContain('no row has a publish time');
  expect(landed.map(({ ts }) => ts)).toEqual([null, null, null]);
  expect(acts.AESPA!.trend_direction).toBe('UNKNOWN');
});

test('counts and dates as a Korean page shows them', async () => {
  const { totals, warnings, landed } = await run('korean-crawl.csv');
  expect(totals).toEqual({ AESPA: 19_900, NEWJEANS: 4321 });
  expect(landed.map(({ ts }) => ts)).toEqual([18, 19, 10].map((day) => Date.UTC(2025, 2, day)));
  expect(warnings).toContain('rounded');
});
