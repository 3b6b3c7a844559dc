// Wrong, frozen and shared counts, as they arrive run by run.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calendarOf } from '../../src/pipelines/kpop/silver/calendar.ts';
import { checkKpopTables } from '../../src/pipelines/kpop/upkeep/check.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { day, now, rowsOf, start } from '../support/kpop-cases.ts';
import { differences } from '../support/kpop-oracle.ts';
import { runKpop } from '../support/kpop-steps.ts';

const hour = day / 24;
const range = (count: number) => Array.from({ length: count }, (_, at) => at);
const seen = (video: string, act: string, days: number, view_count: number, fields: object = {}) => ({
  video_id: video,
  named_artist: act,
  ts: start - 400 * day,
  fetched_at: start + days * day + 18 * hour,
  view_count,
  ...fields,
});

async function lakeOf(files: object[][], dir?: string) {
  const context = testContext({ now: () => now }, dir);
  const runs = [];
  for (const [index, rows] of files.entries()) {
    await context.store.create(`data/landing/${index}.json`, ndjson(rows));
    runs.push((await runKpop(context, {})).tables);
  }
  return { context, runs };
}

test('one wrong sighting anywhere but last changes no total or trend, in any order of arrival', async () => {
  const random = seededRandom(Number(process.env.PIPELINE_TEST_SEED ?? 7));
  const pick = <Item>(items: Item[]) => items[Math.floor(random() * items.length)]!;
  const cases = range(300).map((act) => {
    const [base, change] = [10 ** (4 + 4 * random()), pick([0.5, 1, 2])];
    const gained = (days: number) => 0.002 * base * (Math.min(days, 12) + change * Math.max(days - 12, 0));
    const right = range(20).map((days) => {
      const views = Math.round(base + gained(days));
      return seen(`v${act}`, `ACT${act}`, days, views, { like_count: Math.round(views / 5) });
    });
    const [at, counter, factor] = [act % 19, pick(['view_count', 'like_count']), pick([0.01, 0.1, 0.3, 3, 10, 100])];
    const wrong = right.map((row: any, days) =>
      days === at ? { ...row, [counter]: Math.round(row[counter] * factor) } : row,
    );
    return { right, wrong };
  });
  const wrong = cases.flatMap((each) => each.wrong).map((row) => ({ row, file: Math.floor(3 * random()) }));
  const sql = 'SELECT artist, total_engagement, trend_direction FROM gold ORDER BY artist';
  const expected = await rowsOf((await lakeOf([cases.flatMap((each) => each.right)])).context, sql);
  expect(new Set(expected.map((row) => row.trend_direction)).size).toBe(3);

  const inOrder = (time: number) => [1, 2, 3, 10].filter((days) => time >= start + days * day).length;
  for (const files of [
    range(3).map((file) => wrong.filter((each) => each.file === file)),
    range(5).map((file) => wrong.filter(({ row }) => inOrder(row.fetched_at) === file)),
  ]) {
    const { context } = await lakeOf(files.map((file) => file.map(({ row }) => row)));
    expect(differences(await rowsOf(context, sql), expected, 0)).toEqual([]);
    const counts = 'SELECT count(set_aside) AS aside, (SELECT count(*) FROM bronze) AS kept FROM silver_events';
    expect(await rowsOf(context, counts)).toEqual([{ aside: 300, kept: 6000 }]);
  }
});

test('a lasting removal and a real surge stay what they are', async () => {
  const views = {
    REMOVED: (days: number) => 1_000_000 + 1000 * days - (days > 14 ? 400_000 : 0),
    SURGING: (days: number) => 50_000 + 100 * days + 2_000_000 * Math.max(days - 14, 0),
    ONEDAY: (days: number) => 50_000 + 100 * days + (days > 14 ? 5_000_000 : 0),
  };
  const rows = Object.entries(views).flatMap(([act, on]) => range(20).map((days) => seen(act, act, days, on(days))));
  const { runs } = await lakeOf([rows]);
  expect(runs[0]!.silver.set_aside_rows).toBe(0);
  expect(runs[0]!.gold.rows).toMatchObject([
    { artist: 'SURGING', total_engagement: 10_051_900, trend_direction: 'RISING', trend_driver: 'catalogue' },
    { artist: 'ONEDAY', total_engagement: 5_051_900, trend_direction: 'RISING' },
    { artist: 'REMOVED', total_engagement: 1_014_000, trend_direction: 'STEADY' },
  ]);
});

test('frozen counts leave time unmeasured from the interval before them to the one after, run by run', async () => {
  // The source stops halfway to day 15, repeats itself on days 16 and 17, and catches up on day 18.
  const round = (days: number) =>
    range(12).map((video) =>
      seen(`v${video}`, `ACT${video % 4}`, days, 1e6 + 1000 * (days > 14 && days < 18 ? 14.5 : days)),
    );
  const files = [range(16).flatMap(round), round(16), round(17), [18, 19].flatMap(round)];
  const { context, runs } = await lakeOf(files);
  expect(runs.map(({ silver }) => silver.frozen_days)).toEqual([[], ['2026-03-17'], ['2026-03-18'], []]);
  for (const { gold } of runs.slice(1)) {
    expect(gold.noticesIn('en').frozen_notice).toContain('2026-03-17');
    expect(gold.rows.map((row) => row.trend_direction)).not.toContain('FALLING');
  }
  const unmeasured = `SELECT DISTINCT (fetched_at - ${start}) // ${day} AS n FROM silver_events WHERE measured_from IS NULL ORDER BY 1`;
  expect((await rowsOf(context, unmeasured)).map(({ n }) => n)).toEqual([0, 15, 16, 17, 18]);
  const days = 'FROM video_daily ORDER BY ALL';
  expect(await rowsOf(context, days)).toEqual(await rowsOf((await lakeOf([files.flat()])).context, days));

  // Late rows of other videos show that the source was alive in that hour after all.
  const alive = [14, 15, 16].flatMap((days) =>
    range(12).map((video) => seen(`w${video}`, 'LIVE', days, 1e6 + 900 * days)),
  );
  await context.store.create('data/landing/late.json', ndjson(alive));
  expect((await runKpop(context, {})).tables.gold.noticesIn('en').frozen_notice).toContain('on 2026-03-18');
  expect(await checkKpopTables(context)).toMatchObject([{ status: 'ok' }]);
});

test.skipIf(!realData)("BLACKPINK's frozen tail is told, and makes no act fall", async () => {
  const lake = sandbox();
  const { gold } = await lake.json(['run', '--from', join(realData!, 'youtube/kpop/blackpink_frozen_tail.csv.gz')]);
  expect(gold.frozen_notice).toContain('2021-07-14');
  expect(gold.ranking.map((row: any) => row.trend_direction)).not.toContain('FALLING');
  expect(await lake.query('SELECT max(day) AS last FROM video_daily')).toEqual([{ last: '2021-07-10' }]);
});

test('gold tells new videos from the catalogue, names no trend on them alone, and marks a change of counting', async () => {
  const first = Date.parse('2026-11-01');
  const row = (video: string, act: string, days: number, views: number, fields: object = {}) =>
    seen(video, act, 0, views, { fetched_at: first + days * day + 18 * hour, ...fields });
  const upload = (act: string, text: string) =>
    [18, 19].map((days) => row(`new-${act}`, act, days, 5000 * days, { text, ts: first + 18 * day }));
  const lake = sandbox({ PIPELINE_NOW: '2026-11-21' });
  lake.write(
    'data/landing/1.json',
    ndjson([
      ...range(20).map((days) => row('old', 'UPLOADER', days, 1e6 + 1000 * days)),
      ...upload('UPLOADER', 'Song MV'),
      row('charted', 'UNFOLLOWED', 0, 1e6),
      ...upload('UNFOLLOWED', 'Song MV'),
      ...upload('TEASED', 'Song MV Teaser'),
    ]),
  );
  const { gold } = await lake.json(['run']);
  const thin = { trend_direction: 'UNKNOWN', growth_rate_7d: null, trend_note: 'only new videos measured' };
  expect(Object.fromEntries(gold.ranking.map((act: any) => [act.artist, act]))).toMatchObject({
    UPLOADER: { trend_direction: 'RISING', trend_driver: 'new videos', catalogue_growth_7d: expect.closeTo(0) },
    UNFOLLOWED: thin,
    TEASED: thin,
  });
  expect(gold.counting_notice).toContain('2026-11-16');
});

test('a collaboration counts in full for each act and once in the market, until it is cleared', async () => {
  const lake = sandbox();
  const rows = range(15).flatMap((days) => [
    seen('aB3dE5gH7j1', 'AESPA', days, 6000 + 1000 * days, { text: 'aespa MV' }),
    seen('kL9mN2pQ4r6', 'ITZY', days, 3600 + 100 * days),
  ]);
  lake.write('data/landing/1.json', ndjson(rows));
  const before = (await lake.json(['run'])).gold.ranking;
  await lake.json(['credit', 'aB3dE5gH7j1', 'BTS', 'ITZY', '--kind', 'teaser']);
  expect((await lake.json(['gold'])).ranking).toMatchObject([
    { artist: 'ITZY', total_engagement: 25_000, total_videos: 2, market_share: 100, trend_direction: 'STEADY' },
    { artist: 'BTS', total_engagement: 20_000, total_videos: 1, market_share: 80 },
  ]);
  const week = (await lake.json(['gold', '--period', '7d'])).ranking;
  expect(week.map((row: any) => row.total_engagement)).toEqual([6.75 * 1100, 6.75 * 1000]);
  expect((await lake.json(['doctor', '--deep'])).ok).toBe(true);
  await lake.json(['credit', 'aB3dE5gH7j1', '--clear']);
  expect((await lake.json(['gold'])).ranking).toEqual(before);
  expect(await lake.query("SELECT kind FROM videos WHERE artist = 'AESPA'")).toEqual([{ kind: 'mv' }]);
});

test("a lake keeps its zone until --rebuild: the flag is refused, and a project's zone is warned of", async () => {
  const lake = sandbox();
  lake.write('data/landing/1.json', ndjson([seen('a', 'BTS', 0, 100)]));
  await lake.json(['run']);
  for (const command of ['run', 'silver']) {
    const refused = await lake.run([command, '--timezone', 'Asia/Seoul']);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('--rebuild') });
  }
  lake.write('pipeline.yaml', 'timezone: Asia/Seoul\n');
  expect(await lake.run(['silver'])).toMatchObject({ code: 0, stderr: expect.stringContaining('stay in UTC') });
  await lake.json(['silver', '--rebuild']);
  expect(await lake.json(['gold'])).toMatchObject({ as_of: '2026-03-02', timezone: 'Asia/Seoul' });
});

test.each(['Asia/Kathmandu', 'America/Santiago', 'America/Havana', 'Australia/Lord_Howe', 'Africa/Casablanca'])(
  "the days of %s are Intl's, in TypeScript and in SQL",
  async (zone) => {
    const calendar = calendarOf(zone);
    const format = new Intl.DateTimeFormat('en-CA', { timeZone: zone });
    const days = await testContext().local.query<{ day: string; starts: number; again: string }>(
      `SELECT *, ${calendar.daySql('starts')} AS again FROM (
         SELECT day, ${calendar.startSql('day')} AS starts FROM (SELECT DATE '2024-01-01' + CAST(range AS INT) AS day FROM range(1100))
       )`,
    );
    const wrong = days.filter(
      ({ day, starts, again }) =>
        [again, format.format(starts), calendar.dayOf(starts)].some((other) => other !== day) ||
        format.format(starts - 1) >= day ||
        calendar.startOf(day) !== starts,
    );
    expect([days.length, wrong]).toEqual([1100, []]);
  },
);

test('an hourly run writes little in a lake of 10,000 videos', async () => {
  const { dir } = sandbox();
  const random = seededRandom(1);
  const videos = range(10_000).map((video) => ({ id: `v${video}`, act: `ACT${video % 100}`, size: 1e4 * random() }));
  const round = (days: number) =>
    videos.map(({ id, act, size }) =>
      seen(id, act, days, Math.round(size * (100 + days)), {
        text: `Song ${size}`,
        ts: start - Math.round(size / 5) * day,
      }),
    );
  const releases = (hours: number) =>
    range(200).map((video) =>
      seen(`new${video}`, `ACT${video % 20}`, 4 + hours / 24, 9000 * (hours + 9), { ts: start + 4.5 * day }),
    );
  const { context } = await lakeOf([range(4).flatMap(round), [...round(4), ...releases(0)]], dir);
  const bytes = () =>
    readdirSync(join(dir, 'data'), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.parquet'))
      .reduce((total, name) => total + statSync(join(dir, 'data', name)).size, 0);
  // The last of these is on the next day.
  for (const hours of [1, 2, 7]) {
    const before = bytes();
    await context.store.create(`data/landing/hour-${hours}.json`, ndjson(releases(hours)));
    await runKpop(context, {});
    expect(bytes() - before, `hour ${hours}`).toBeLessThan(150_000);
  }
  expect(await checkKpopTables(context)).toMatchObject([{ status: 'ok' }]);
});
