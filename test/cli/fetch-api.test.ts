import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { landedRows } from '../support/landing.ts';
import { listen, loopbackCertificate, startProxy } from '../support/proxy.ts';
import { apiError, type FakeYouTube, startYouTube, type Video } from '../support/youtube.ts';

const now = '2026-03-01T00:00:00Z';
const day = (number: number) => new Date(Date.UTC(2026, 0, number)).toISOString();

/** Video n is published on day n of 2026, with 100n views. */
const videos = (count: number, name: string, channelId = 'UCone'): Video[] =>
  Array.from({ length: count }, (_, at) => ({
    id: `${name}-${at + 1}`,
    title: `${name} 'Song ${at + 1}' & more`,
    channelId,
    publishedAt: day(at + 1),
    statistics: { viewCount: String(100 * (at + 1)), likeCount: '7', commentCount: '2' },
  }));

let youtube: FakeYouTube;
afterEach(() => youtube.close());

async function setUp(all: Video[]) {
  youtube = await startYouTube(all);
  return sandbox({ ...youtube.env, PIPELINE_NOW: now });
}

const callsTo = (resource: string) => youtube.calls.filter((call) => call.resource === resource);

describe('fetch --query', () => {
  test('follows short pages, gets the counts 50 at a time, and lands each video once', async () => {
    const lake = await setUp([...videos(70, 'aespa'), ...videos(3, 'ITZY')]);
    youtube.longestPage = 20;
    youtube.videos[0]!.statistics = { viewCount: '5000000000' };
    youtube.videos[1]!.statistics = undefined;
    ['P1DT2H', 'P0D', 'PT3M42S'].forEach((duration, at) => (youtube.videos[at]!.duration = duration));
    const result = await lake.json([
      ...['fetch', '--query', 'aespa', '--query', 'itzy', '--query', "aespa 'Song 1'", '--max-items', '60'],
      ...['--region-code', 'jp', '--published-after', '2026-01-01', '--published-before', '2026-06-01T09:00+09:00'],
    ]);

    const rows = landedRows(lake);
    expect(rows).toHaveLength(63);
    expect(rows[2]).toEqual({
      ...{ post_id: 'search3_aespa-3', text: "aespa 'Song 3' & more", lang: 'ko', ts: Date.parse(day(3)) },
      ...{ author_id: 'UCone', video_id: 'aespa-3', source: 'yt', channel_title: 'Channel UCone' },
      ...{ fetched_at: Date.parse(now), view_count: 300, like_count: 7, comment_count: 2, engagement_score: null },
      ...{ duration_seconds: 222, named_artist: null },
    });
    expect(rows.slice(0, 2)).toMatchObject([{ duration_seconds: 93_600 }, { duration_seconds: null }]);
    expect(rows.slice(0, 2)).toMatchObject([{ view_count: 5e9, like_count: null }, { view_count: null }]);
    expect(callsTo('search')[0]!.params).toMatchObject({
      ...{ q: 'aespa', type: 'video', regionCode: 'JP', relevanceLanguage: 'ko' },
      ...{ publishedAfter: '2026-01-01T00:00:00Z', publishedBefore: '2026-06-01T00:00:00Z' },
    });
    // 61 items in pages of 20, then one page for each other query.
    expect(result.quota).toMatchObject({ searches: 4 + 1 + 1, units: 2, calls: youtube.calls.length });
  });

  test('keeps what came, with its counts, when the search quota runs out', async () => {
    const lake = await setUp(videos(120, 'aespa'));
    youtube.quota.searches = 1;
    const { code, stdout, stderr } = await lake.run([
      'fetch',
      '--query',
      'aespa',
      '--query',
      'x',
      '--max-items',
      '120',
    ]);
    expect([code, stderr]).toEqual([75, expect.stringContaining('search quota is spent')]);
    expect(stdout).toContain('Quota used: 1 unit of the daily 10,000, and 2 searches of the daily 100');
    expect(landedRows(lake).filter((row) => row.view_count > 0)).toHaveLength(49);
  });

  test('`run` ranks search results without counts when the units run out, and then exits 75', async () => {
    const lake = await setUp(videos(3, 'aespa'));
    youtube.quota.units = 0;
    const { code, stdout } = await lake.run(['run', '--query', 'aespa', '--json']);
    expect([code, JSON.parse(stdout).fetch.landed, callsTo('videos').length]).toEqual([75, 3, 1]);
    expect(landedRows(lake)[0]).toMatchObject({ text: "aespa 'Song 1' & more", view_count: null });
    expect(await lake.query('SELECT artist, total_videos FROM gold')).toEqual([{ artist: 'AESPA', total_videos: 3 }]);
  });

  test('tries again after passing trouble, and counts those calls', async () => {
    const lake = await setUp(videos(3, 'aespa'));
    const troubles = [apiError(403, 'rateLimitExceeded'), 'hang up' as const, undefined, apiError(503, 'backendError')];
    youtube.intercept = () => troubles.shift();
    expect(await lake.json(['fetch', '--query', 'aespa'])).toMatchObject({
      landed: 3,
      quota: { searches: 3, units: 2 },
    });
  });

  test('invents nothing, and never shows the key, when YouTube fails or the key is bad or missing', async () => {
    const lake = await setUp(videos(3, 'aespa'));
    const fetch = (env = {}) => lake.run(['fetch', '--query', 'aespa', '--verbose'], { env });
    expect(await fetch({ YT_API_KEY: '' })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('YT_API_KEY is not set'),
    });
    const bad = await fetch({ YT_API_KEY: 'wrong-key-77' });
    expect([bad.code, bad.stderr, youtube.calls.length]).toEqual([1, expect.stringContaining('key is not valid'), 1]);

    const replies = [{ status: 200, body: '<html>Sign in</html>' }, apiError(429, 'tooMany'), 'hang up' as const];
    youtube.intercept = () => replies.shift() ?? apiError(500, 'backendError', `bad ${youtube.env.YT_API_KEY}`);
    const down = await fetch();
    expect([down.code, youtube.calls.length]).toEqual([75, 1 + 4]);
    expect(JSON.stringify([bad, down])).not.toMatch(/wrong-key-77|test-key/);
    expect(existsSync(lake.path('data/landing'))).toBe(false);
  });

  test.skipIf(!realData)('reads real replies and real errors', async () => {
    const saved = (name: string) => JSON.parse(readFileSync(join(realData!, 'youtube/api', `${name}.json`), 'utf8'));
    const lake = await setUp([]);
    const pages = ['search_by_keywords_p1', 'search_list_KR_mixed_kinds_2025', 'search_by_keywords_p2'].map(saved);
    pages[1].nextPageToken = 'third';
    const found = new Set(pages.flatMap((page) => page.items.flatMap((item: any) => item.id.videoId ?? [])));
    const chart = [saved('videos_list_KR_with_statistics_2024'), saved('videos_chart_paged_2')];
    const charted = chart.flatMap((page) => page.items);
    youtube.intercept = ({ resource, params }) => {
      if (resource !== 'search') return params.chart ? { status: 200, body: chart.shift() } : undefined;
      return pages.length > 0
        ? { status: 200, body: pages.shift() }
        : { status: 403, body: saved('error_quotaExceeded') };
    };
    expect((await lake.run(['fetch', '--trending', '--query', 'surfing', '--max-items', '500'])).code).toBe(75);
    const rows = landedRows(lake);
    expect(rows.map((row) => row.video_id)).toEqual([...charted.map((item) => item.id), ...found]);
    expect(rows[0].view_count).toBe(Number(charted[0].statistics.viewCount));
    expect(rows.filter((row) => /&(amp|quot|#39);/.test(row.text))).toEqual([]);

    youtube.intercept = () => ({ status: 400, body: saved('error_keyInvalid_legacy') });
    expect(await lake.run(['fetch', '--trending'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not valid'),
    });
  });
});

describe('collecting', () => {
  test('lists uploads and the chart without a search, after a dry run that costs nothing', async () => {
    const lake = await setUp([
      ...videos(60, 'hit', 'UChits'),
      ...videos(55, 'own', 'UCband'),
      ...videos(2, 'h', 'UChandle'),
    ]);
    youtube.videos.find(({ id }) => id === 'own-55')!.isGone = true;
    lake.write('acts.json', JSON.stringify({ 'Our Band': { names: ['우리밴드'], channels: ['UCband'] } }));
    const args = ['fetch', '--trending', '--artist', '우리밴드', '--artists', 'acts.json', '--max-items', '50'];
    args.push('--channel', 'https://www.youtube.com/@handle/videos');

    const dry = await lake.json([...args, '--dry-run'], { env: { YT_API_KEY: '' } });
    expect([youtube.calls, readdirSync(lake.dir)]).toEqual([[], ['acts.json']]);
    expect(dry.quota).toMatchObject({ units: 6, searches: 0 });

    expect((await lake.json(args)).quota).toMatchObject({ units: youtube.calls.length, searches: 0 });
    // The private video leaves a page one short, which takes one call more than planned.
    expect(youtube.calls).toHaveLength(7);
    expect(youtube.calls[0]!.params).toMatchObject({ chart: 'mostPopular', regionCode: 'KR' });
    expect(callsTo('playlistItems').map(({ params }) => params.playlistId)).toEqual(['UUhandle', 'UUband', 'UUband']);
    const rows = landedRows(lake);
    const own = rows.filter((row) => row.author_id === 'UCband').map((row) => row.video_id);
    expect([rows.length, own[0], own.at(-1)]).toEqual([50 + 2 + 50, 'own-54', 'own-5']);
    expect(rows.every((row) => row.view_count > 0)).toBe(true);
  });

  test('stops at the start of the period, and goes on past a channel that does not exist', async () => {
    const lake = await setUp(videos(150, 'own'));
    const period = ['--published-after', day(140), '--published-before', day(145)];
    const { code, stderr } = await lake.run(['fetch', '--channel', 'UCnone', '--channel', 'UCone', ...period]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('channel UCnone: no such channel')]);
    expect(landedRows(lake).map((row) => row.view_count / 100)).toEqual([145, 144, 143, 142, 141, 140]);
    expect(youtube.calls).toHaveLength(3);
  });

  test('leaves enough of --quota for the counts', async () => {
    const lake = await setUp(videos(300, 'own'));
    const result = await lake.json(['fetch', '--channel', 'UCone', '--max-items', '300', '--quota', '5']);
    expect(result).toMatchObject({ landed: 100, quota: { calls: 4 }, quota_limit_reached: true });
    expect(landedRows(lake).every((row) => row.view_count > 0)).toBe(true);
  });

  test('on units alone, refreshes recent and fast videos first, and notes a deleted one once', async () => {
    const all = videos(120, 'v').map((video, at) => ({
      ...video,
      publishedAt: day(at - 100),
      isGone: video.id === 'v-120',
    }));
    const lake = await setUp(all);
    const seen = (fetched: number, views: (id: string) => number) =>
      all.map(({ id, publishedAt }) => ({
        video_id: id,
        ts: publishedAt,
        fetched_at: day(fetched),
        view_count: views(id),
      }));
    // v-2 is old and climbing; v-1 is old, far bigger, and still.
    const views = (id: string) => (id === 'v-1' ? 9_000_000 : 10);
    lake.write(
      'data/landing/seen.json',
      ndjson([...seen(40, views), ...seen(41, (id) => views(id) + (id === 'v-2' ? 5000 : 1))]),
    );
    await lake.json(['bronze']);

    const first = await lake.json(['fetch', '--refresh', '--quota', '1', '--stats-quota', '0']);
    expect(first).toMatchObject({ landed: 49, gone: 1, quota: { units: 1 }, quota_limit_reached: true });
    const asked = youtube.calls.splice(0)[0]!.params.id!.split(',');
    expect(asked).toEqual(['v-2', ...Array.from({ length: 49 }, (_, at) => `v-${120 - at}`)]);

    expect(await lake.json(['fetch', '--refresh'])).toMatchObject({ landed: 119, gone: 0, quota_limit_reached: false });
    expect(await lake.query('SELECT video_id FROM gone_videos')).toEqual([{ video_id: 'v-120' }]);
  });
});

describe('a fetch that is interrupted', () => {
  test.each([
    ['fetch', 'SIGINT', undefined, 100, 100],
    ['run', 'SIGTERM', 'silence', 50, 50],
  ] as const)('%s lands what has come, and then dies by %s', async (command, signal, lastReply, rows, counted) => {
    const lake = await setUp(videos(300, 'aespa'));
    const { child, done } = lake.start([command, '--query', 'aespa', '--query', 'more', '--max-items', '300']);
    youtube.intercept = ({ resource }) => {
      if (resource !== 'search' || callsTo('search').length !== 3) return undefined;
      child.kill(signal);
      return lastReply;
    };
    const ran = await done;
    expect(ran).toMatchObject({ signal, stderr: expect.stringContaining('data/landing/events_') });
    const landed = landedRows(lake);
    expect(landed.length).toBeGreaterThanOrEqual(rows);
    expect(landed.filter((row) => row.view_count !== null).length).toBeGreaterThanOrEqual(counted);
    expect(callsTo('search').length).toBeLessThanOrEqual(4);
    expect(existsSync(lake.path('data/bronze'))).toBe(false);
  });
});

test('YouTube is reached through HTTPS_PROXY, unless NO_PROXY names it', async () => {
  const lake = await setUp(videos(3, 'aespa'));
  const certificate = loopbackCertificate(lake.dir);
  const plainPort = Number(new URL(youtube.env.YT_API_URL).port);
  const secure = await listen(
    createTlsServer(certificate, (socket) => pipeline(socket, connect(plainPort, '127.0.0.1'), socket, () => {})),
  );
  const proxy = await startProxy({ login: 'me:hunter2' });
  onTestFinished(() => [secure, proxy].forEach((server) => server.close()));
  const base = { YT_API_URL: `https://127.0.0.1:${secure.port}`, NODE_EXTRA_CA_CERTS: certificate.path };
  const fetchWith = (env: object) => lake.run(['fetch', '--query', 'aespa'], { env: { ...base, ...env } });

  expect(await fetchWith({ https_proxy: proxy.url.replace('//', '//me:hunter2@') })).toMatchObject({ code: 0 });
  // Both calls share one tunnel.
  expect([proxy.seen, youtube.calls.length]).toEqual([[`CONNECT 127.0.0.1:${secure.port}`], 2]);
  expect(await fetchWith({ HTTPS_PROXY: proxy.url, NO_PROXY: '127.0.0.0/8' })).toMatchObject({ code: 0 });
  const refused = await fetchWith({ HTTPS_PROXY: proxy.url.replace('//', '//me:mistyped@') });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/\(HTTPS_PROXY\).*407/) });
  expect([proxy.seen.length, refused.stderr.includes('mistyped')]).toEqual([2, false]);
});
