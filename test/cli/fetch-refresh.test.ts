import { afterEach, expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { landedRows } from '../support/landing.ts';
import { type FakeYouTube, startYouTube } from '../support/youtube.ts';

const [yesterday, now] = ['2026-03-01T00:00:00Z', '2026-03-02T00:00:00Z'];
const videos = ['a', 'b', 'c'].map((id, at) => ({
  ...{ id, title: `aespa 'Song ${id}' MV`, channelId: 'UCone', publishedAt: '2026-01-01T00:00:00Z' },
  statistics: { viewCount: String(1000 + at) },
}));

let youtube: FakeYouTube;
afterEach(() => youtube.close());

test('charts of several countries keep each place, and counts are refreshed on their own quota', async () => {
  youtube = await startYouTube(videos);
  youtube.charts = { KR: ['a', 'b'], JP: ['b'] };
  const lake = sandbox({ ...youtube.env, PIPELINE_NOW: now });
  lake.write(
    'data/landing/earlier.json',
    ndjson([{ video_id: 'c', text: 'aespa', author_id: 'UCone', fetched_at: yesterday, view_count: 900 }]),
  );
  await lake.json(['bronze']);
  const { quota } = await lake.json(['fetch', '--trending', '--region-code', 'kr', '--region-code', 'JP', '--refresh']);
  expect(quota).toMatchObject({ units: 2, stats: 1 });
  expect(landedRows(lake).map((row) => [row.video_id, row.country, row.chart_rank, row.view_count])).toEqual([
    ['a', 'KR', 1, 1000],
    ['b', 'KR', 2, 1001],
    ['b', 'JP', 1, 1001],
    ['c', null, null, 1002],
  ]);
  expect(await lake.json(['bronze'])).toMatchObject({ rows_kept: 3, duplicates: 1 });
});

test("a clock that is not YouTube's stores nothing", async () => {
  youtube = await startYouTube(videos);
  youtube.clock = new Date(Date.now() + 25 * 3_600_000).toISOString();
  const lake = sandbox(youtube.env);
  expect(await lake.run(['run', '--trending'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/clock is 2[45] hours behind YouTube's.*nothing was stored/),
  });
  expect(() => landedRows(lake)).toThrow(/ENOENT/);
});
