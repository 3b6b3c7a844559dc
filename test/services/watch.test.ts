import { cpSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { type KnownVideo, refreshOrder } from '../../src/pipelines/kpop/youtube/known-videos.ts';
import { journalFolder } from '../../src/pipelines/parts/journal.ts';
import { sandbox } from '../support/cli.ts';
import { landedRows } from '../support/landing.ts';
import { apiError, type FakeYouTube, startYouTube, type Video } from '../support/youtube.ts';

const channels = {
  aespa: 'UC9GtSLeksfK4yuJ_g1lgQbg',
  sm: 'UCEf_Bc-KVd7onSeifS3py9g',
  the1k: 'UCweOkPb1wVVH0Q0Tlj4a5Pw',
};
const dayMs = 86_400_000;
const day = (number: number) => new Date(Date.UTC(2026, 2, 1) + number * dayMs).toISOString();
const on = (number: number) => ({ env: { PIPELINE_NOW: day(number) } });

const uploads = (count: number, name: string, channelId: string, lastDay = -30): Video[] =>
  Array.from({ length: count }, (_, at) => ({
    id: `${name}-${at}`,
    title: `${name} 'Song ${at}' MV`,
    channelId,
    publishedAt: day(lastDay - at / 1000),
    statistics: { viewCount: '1000' },
  }));

let youtube: FakeYouTube;
afterEach(() => youtube?.close());

async function setUp(videos: Video[]) {
  youtube = await startYouTube(videos);
  return sandbox({ ...youtube.env, PIPELINE_NOW: day(0) });
}

const pagesOf = (channelId: string) =>
  youtube.calls.filter(({ params }) => params.playlistId === `UU${channelId.slice(2)}`).length;

test('--artist finds the act on its label and on a distributor, and leaves their other acts', async () => {
  const lake = await setUp([
    ...uploads(1, 'vlog', channels.aespa),
    ...uploads(60, 'RIIZE', channels.sm),
    ...uploads(2, 'aespa', channels.sm, -40),
    ...uploads(1, '에스파', channels.the1k).map((video) => ({ ...video, id: 'distributed' })),
  ]);
  await lake.json(['fetch', '--artist', 'aespa']);
  expect(landedRows(lake).map((row) => row.video_id)).toEqual(['vlog-0', 'aespa-0', 'aespa-1', 'distributed']);
});

test('--watch fills back catalogues within the quota, catches up, and then reads one page a channel', async () => {
  const lake = await setUp([
    ...uploads(330, 'vlog', channels.aespa),
    ...uploads(60, 'RIIZE', channels.sm),
    ...uploads(2, 'aespa', channels.sm, -40),
  ]);
  const run = (number: number, ...args: string[]) => {
    youtube.calls.length = 0;
    return lake.json(['run', '--watch', '--artist', 'aespa', ...args], on(number));
  };
  const first = await run(0, '--quota', '14');
  expect(first.fetch).toMatchObject({ quota_limit_reached: true, watch: { channels: 7, channels_complete: 6 } });
  expect(youtube.calls.length).toBeLessThanOrEqual(14);

  // More than a page of new uploads, on top of an unfinished catalogue.
  youtube.videos.push(...uploads(70, 'new', channels.aespa, 0.5));
  expect((await run(1, '--quota', '40')).fetch.watch.channels_complete).toBe(7);
  expect(await lake.query('SELECT count(*) AS n, count(view_count) AS counted FROM videos')).toEqual([
    { n: 402, counted: 402 },
  ]);
  expect((await run(2)).fetch).toMatchObject({ landed: 402, quota: { calls: 7 + 1, stats: 9 } });
  expect([pagesOf(channels.aespa), pagesOf(channels.sm)]).toEqual([1, 1]);
  expect((await lake.json(['status'], on(2))).watch).toMatchObject({
    videos: 402,
    measured: 402,
    quota_needed: 10,
    stats_needed: 9,
  });

  // Another act on a channel that was already read.
  expect((await run(3, '--artist', 'RIIZE')).fetch.landed).toBe(462);
});

test('a killed run, a spent quota and a refused page token lose no upload', async () => {
  const lake = await setUp(uploads(230, 'vlog', channels.aespa));
  const args = ['fetch', '--watch', '--artist', 'aespa'];
  const { child, done } = lake.start(args);
  youtube.intercept = ({ params }) => (params.pageToken === '100' && child.kill('SIGKILL') ? 'hang up' : undefined);
  expect((await done).signal).toBe('SIGKILL');

  youtube.intercept = ({ params }) => (params.pageToken === '150' ? apiError(403, 'quotaExceeded') : undefined);
  expect((await lake.run(args)).code).toBe(75);
  youtube.intercept = ({ params }) => (params.pageToken ? apiError(400, 'invalidPageToken') : undefined);
  expect((await lake.run(args)).stderr).toContain('refused the saved position');
  youtube.intercept = undefined;
  await lake.json(args);
  expect(new Set(landedRows(lake).map((row) => row.video_id)).size).toBe(230);
});

test('with no act named, --watch reads the music chart, the labels and the acts, as its dry run says', async () => {
  const lake = await setUp([...uploads(2, 'vlog', channels.aespa), ...uploads(2, 'RIIZE', channels.sm)]);
  youtube.intercept = ({ params }) => (params.chart ? { status: 200, body: { items: [] } } : undefined);
  expect((await lake.json(['fetch', '--watch', '--dry-run'])).quota.calls).toBeLessThanOrEqual(1000);
  expect(youtube.calls).toEqual([]);
  const { landed, watch } = await lake.json(['fetch', '--watch']);
  expect([landed, watch.channels > 150, pagesOf(channels.the1k)]).toEqual([4, true, 1]);
  expect(youtube.calls[0]!.params).toMatchObject({ chart: 'mostPopular', videoCategoryId: '10' });
});

test('a refresh finds the videos of a format 1 lake', async () => {
  const lake = await setUp([]);
  cpSync('test/fixtures/lake-format-1', lake.dir, { recursive: true });
  const [{ n }] = await lake.query('SELECT count(DISTINCT video_id) AS n FROM bronze');
  expect([n > 0, (await lake.json(['fetch', '--refresh'])).gone]).toEqual([true, n]);
});

test('on a short quota, new and fast videos are always read, the rest within 6 runs, and OTHER not at all', () => {
  const start = Date.parse(day(0));
  const videos = Array.from({ length: 1100 }, (_, at): KnownVideo => ({
    id: `v${at}`,
    artist: at < 1000 ? 'AESPA' : 'OTHER',
    publishedAt: at < 10 ? start : 0,
    lastSeen: start,
    pace: (at >= 10 && at < 30) || at >= 1000 ? 1e6 : 50 + (at % 40),
    isMeasured: true,
    ...{ channelId: null, titledAt: start, views: 1, isWaiting: false, dueAt: null, openedAt: null, absentSince: null },
  }));
  for (let now = start + dayMs; now <= start + 14 * dayMs; now += dayMs) {
    const read = new Set(refreshOrder(videos, 200, now));
    for (const video of videos) if (read.has(video)) video.lastSeen = now;
    const waits = videos.map(({ lastSeen }) => (now - lastSeen) / dayMs);
    expect([read.size, Math.max(...waits.slice(0, 30))]).toEqual([200, 0]);
    expect(Math.max(...waits.slice(0, 1000))).toBeLessThan(6);
  }
  expect(videos.slice(1000).every(({ lastSeen }) => lastSeen === start)).toBe(true);
});

test('status warns of a parts day that is half replaced', async () => {
  const lake = sandbox();
  lake.write(`${journalFolder}/dt=2026-03-01.run.lake.json`, JSON.stringify({ dt: '2026-03-01', files: [] }));
  expect(await lake.json(['status'])).toMatchObject({
    watch: null,
    pending: [expect.stringMatching(/2026-03-01 has not finished.*pipeline parts --dt 2026-03-01/)],
  });
});
