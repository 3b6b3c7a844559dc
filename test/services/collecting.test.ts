// What a job that runs every day, or every hour, meets: premieres, YouTube's faults, a wrong clock and old files.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterEach, expect, test } from 'vitest';
import { compressTakenLanding } from '../../src/pipelines/kpop/bronze/compress-landing.ts';
import { type Sandbox, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { landedRows } from '../support/landing.ts';
import { apiError, type FakeYouTube, startYouTube, type Video } from '../support/youtube.ts';

const [own, label] = ['UC9GtSLeksfK4yuJ_g1lgQbg', 'UCEf_Bc-KVd7onSeifS3py9g'];
const hourMs = 3_600_000;
const time = (hours: number) => new Date(Date.UTC(2026, 2, 1) + hours * hourMs).toISOString();
const at = (hours: number) => ({ env: { PIPELINE_NOW: time(hours) } });
const watch = ['--watch', '--artist', 'aespa'];

const video = (id: string, channelId = own, hours = -1000): Video => ({
  ...{ id, title: `aespa '${id}' MV`, channelId, publishedAt: time(hours) },
  statistics: { viewCount: '1000' },
});

let youtube: FakeYouTube;
afterEach(() => youtube.close());

async function setUp(videos: Video[]) {
  youtube = await startYouTube(videos);
  return sandbox(youtube.env);
}

/** Fetch and bronze, which is all that the next fetch needs. */
async function collect(lake: Sandbox, hours: number, ...args: string[]) {
  youtube.calls.length = 0;
  const result = await lake.json(['fetch', ...args], at(hours));
  await lake.json(['bronze'], at(hours));
  return result;
}

const asked = (resource: string) =>
  youtube.calls.filter((call) => call.resource === resource).flatMap(({ params }) => params.id?.split(',') ?? []);

test('in a project, --releases finds a premiere, leaves it until it is due, and follows it for three days', async () => {
  const lake = await setUp([video('old')]);
  lake.write('pipeline.yaml', 'artist: [aespa]\nquery: [aespa]\nquota: 3000\n');
  youtube.subscribers[own] = 7_654_321;
  await collect(lake, 0);
  const premiere: Video = { ...video('new', label, 0.5), premiere: { due: time(100) } };
  youtube.videos.push(premiere, { ...video('theirs', label, 0.5), title: 'RIIZE MV' });

  expect((await collect(lake, 1, '--releases')).quota).toMatchObject({ searches: 0, limit: 250 });
  expect((await collect(lake, 2, '--releases')).landed).toBe(0);
  await collect(lake, 99, '--releases');
  premiere.premiere!.opened = time(100.02);
  await collect(lake, 101, '--releases');
  await collect(lake, 102, '--releases');
  expect([asked('videos'), asked('videos:batchGetStats')]).toEqual([[], ['new']]);
  expect((await collect(lake, 173, '--releases')).landed).toBe(0);

  const [listed, opened] = [Date.parse(time(0.5)), Date.parse(time(100.02))];
  expect(
    landedRows(lake)
      .map((row) => [row.video_id, row.ts, row.view_count])
      .slice(1),
  ).toEqual([
    ['new', listed, 0],
    ['new', listed, 0],
    ['new', opened, 1000],
    ['new', opened, 1000],
  ]);
  const times = 'SELECT epoch_ms(due_at) AS due, epoch_ms(opened_at) AS opened FROM premieres ORDER BY fetched_at';
  const due = Date.parse(time(100));
  expect(await lake.query(times)).toEqual([
    { due, opened: null },
    { due, opened: null },
    { due, opened },
  ]);
  expect(await lake.query('SELECT channel_id, subscribers FROM subscribers')).toEqual([
    { channel_id: own, subscribers: 7_650_000 },
  ]);
});

test('a premiere that the lake has without its times gets them, and one that opens early is caught', async () => {
  const premiere: Video = { ...video('new', label, -100), premiere: { due: time(100) } };
  const lake = await setUp([premiere]);
  const row = { video_id: 'new', text: premiere.title, ts: premiere.publishedAt, fetched_at: time(-1) };
  lake.write('data/landing/earlier.json', JSON.stringify(row));
  await lake.json(['bronze'], at(0));
  await collect(lake, 0, ...watch);
  premiere.premiere!.opened = time(9.5);
  await lake.json(['fetch', '--releases'], at(10));
  expect(landedRows(lake)).toMatchObject([
    { view_count: 0, due_at: Date.parse(time(100)) },
    { view_count: 1000, opened_at: Date.parse(time(9.5)) },
  ]);
});

test('counts go on when either quota is spent or refused, and titles are read again within 30 days', async () => {
  const lake = await setUp(Array.from({ length: 120 }, (_, n) => video(`v${n}`)));
  await collect(lake, 0, ...watch);
  youtube.quota.stats = 1;
  expect(await collect(lake, 24, ...watch)).toMatchObject({
    landed: 120,
    stats_refused: expect.stringMatching(/spent/),
  });
  expect(asked('videos')).toHaveLength(70);
  expect((await lake.json(['status'], at(24))).watch).toMatchObject({ stats_needed: 3, stats_refused: true });

  youtube.quota = { units: 0, searches: 0 };
  const spent = await lake.run(['fetch', ...watch, '--json'], at(22 * 24));
  expect([spent.code, JSON.parse(spent.stdout).landed]).toEqual([75, 120]);

  youtube.quota.units = 100;
  await collect(lake, 23 * 24, ...watch);
  expect([asked('videos').length, asked('videos:batchGetStats')]).toEqual([120, []]);
});

test('rows of counts alone give the same tables as rows with titles, also after a rebuild', async () => {
  const videos = [video('own'), video('on-label', label), { ...video('guest'), title: "RIIZE 'Guest' MV" }];
  const [quick, full] = [await setUp(videos), sandbox(youtube.env)];
  for (const day of [0, 1]) {
    videos.forEach((each, n) => (each.statistics = { viewCount: String(1000 + day * 10 ** (n + 1)) }));
    await quick.json(['run', ...watch], at(day * 24));
    await full.json(['run', ...watch, '--stats-quota', '0'], at(day * 24));
  }
  expect(landedRows(quick).filter(({ text }) => text === '')).toHaveLength(3);
  const sql = `SELECT video_id, title, videos.artist, kind, is_official, sum(views) AS gained,
    (SELECT sum(unique_authors) FROM silver) AS channels FROM videos JOIN video_daily USING (video_id) GROUP BY ALL ORDER BY 1`;
  const expected = await full.query(sql);
  expect(expected.map(({ gained }) => Math.round(gained))).toEqual([1000, 100, 10]);
  expect(await quick.query(sql)).toEqual(expected);
  await quick.json(['run', '--rebuild'], at(24));
  expect(await quick.query(sql)).toEqual(expected);
});

test('a suspended channel stops no other, and an absent video is asked for during 14 days', async () => {
  const lake = await setUp([video('own'), video('back', label), video('stays', label)]);
  await collect(lake, 0, ...watch);
  youtube.channelFaults[own] = 'channelSuspended';
  youtube.videos[1]!.isGone = true;
  const { code, stdout, stderr } = await lake.run(['fetch', ...watch, '--json'], at(24));
  expect([code, stderr]).toEqual([0, expect.stringContaining(`${own}): YouTube has suspended this channel`)]);
  expect(JSON.parse(stdout)).toMatchObject({ landed: 1, gone: 2 });

  youtube.videos[1]!.isGone = false;
  expect(await collect(lake, 11 * 24, ...watch)).toMatchObject({ landed: 2, gone: 0 });
  await collect(lake, 15 * 24, ...watch);
  expect(asked('videos:batchGetStats').sort()).toEqual(['back', 'own', 'stays']);
  await collect(lake, 16 * 24, ...watch);
  expect(asked('videos:batchGetStats').sort()).toEqual(['back', 'stays']);
});

test('a rate limit is waited out, and a daily one is not', async () => {
  const lake = await setUp([video('a')]);
  youtube.limitRate(5000);
  expect((await lake.json(['fetch', '--trending'], at(0))).landed).toBe(1);
  youtube.calls.length = 0;
  youtube.intercept = () => apiError(429, 'rateLimitExceeded', "Quota exceeded for limit 'Queries per day'.");
  expect([(await lake.run(['fetch', '--trending'], at(0))).code, youtube.calls.length]).toEqual([75, 1]);
});

test('a catalogue that ends at 20,000 is not complete, although it takes two runs to get there', async () => {
  const lake = await setUp(
    Array.from({ length: 20_001 }, (_, n) => ({ ...video(`v${n}`, label, -1000 - n), title: 'RIIZE' })),
  );
  await lake.json(['fetch', ...watch, '--quota', '200'], at(0));
  const { watch: counts } = await lake.json(['fetch', ...watch], at(24));
  expect(counts).toMatchObject({ channels_complete: counts.channels - 1, channels_cut_off: 1 });
  expect((await lake.run(['status'], at(24))).stdout).toContain('only the newest 20,000 uploads of 1 channel');
});

test('rows from a clock that ran a year ahead fail the run, until the import that it names is undone', async () => {
  const lake = await setUp([video('a'), ...Array.from({ length: 60 }, (_, n) => video(`v${n}`))]);
  youtube.charts = { KR: ['a'] };
  const nextYear = { env: { PIPELINE_NOW: new Date(Date.now() + 365 * 24 * hourMs).toISOString() } };
  await lake.json(['run', '--trending', ...watch], nextYear);
  const { code, stderr } = await lake.run(['run', '--trending']);
  expect(code).toBe(1);
  await lake.json(['undo', /pipeline undo (kpop-\w+)/.exec(stderr)![1]!]);
  await lake.json(['run']);
  const counts =
    'SELECT (SELECT count(*) FROM chart_places) AS places, (SELECT count(*) FROM subscribers) AS subscribers';
  expect(await lake.query(counts)).toEqual([{ places: 1, subscribers: 0 }]);
  expect((await lake.json(['fetch', ...watch])).landed).toBe(61);
});

test('places are kept once, after a kill between the two commits and when the file comes again', async () => {
  const lake = await setUp([video('a'), video('b')]);
  youtube.charts = { KR: ['a', 'b'], JP: ['b'], US: ['b', 'a'] };
  await collect(lake, 0, '--trending', '--region-code', 'KR,JP,US');
  rmSync(lake.path('data/bronze'), { recursive: true });
  copyFileSync(lake.path(`data/landing/events_${Date.parse(time(0))}.json`), lake.path('data/landing/copy.json'));
  expect(await lake.json(['bronze'], at(1))).toMatchObject({ rows_in: 10, rows_kept: 2 });
  const places = await lake.query('SELECT video_id, country, chart_rank FROM chart_places ORDER BY ALL');
  expect(places.map((place) => Object.values(place).join(' '))).toEqual([
    'a KR 1',
    'a US 2',
    'b JP 1',
    'b KR 2',
    'b US 1',
  ]);
});

test('a compressed landing file is not taken again, can be undone, and an interrupted compression ends', async () => {
  const lake = await setUp([video('a')]);
  for (const day of [0, 1, 9]) await collect(lake, day * 24, '--trending');
  const [first, second, third] = [0, 1, 9].map((day) => `events_${Date.parse(time(day * 24))}.json`);
  const original = lake.read(`data/landing/${first}`);
  const context = testContext({ now: () => Date.parse(time(240)) }, lake.dir);
  const compress = () => compressTakenLanding(context, { olderThan: 7 * 24 * hourMs, dryRun: false });
  expect((await compress()).files).toBe(4);
  writeFileSync(lake.path(`data/landing/${first}`), original);
  await lake.json(['bronze'], at(240));
  expect((await compress()).files).toBe(1);

  expect(readdirSync(lake.path('data/landing')).sort()).toEqual([`${first}.gz`, `${second}.gz`, third, 'samples']);
  expect(String(gunzipSync(readFileSync(lake.path(`data/landing/${first}.gz`))))).toBe(original);
  expect((await lake.json(['bronze'], at(240))).files).toBe(0);
  const { imports } = await lake.json(['undo'], at(240));
  await lake.json(['undo', imports.find(({ source }: any) => source.endsWith(first)).id], at(240));
  expect(await lake.query('SELECT landing_file FROM bronze ORDER BY 1')).toEqual(
    [second, third].map((name) => ({ landing_file: `data/landing/${name}` })),
  );
});
