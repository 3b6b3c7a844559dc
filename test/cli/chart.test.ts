import { cpSync, readdirSync, statSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

const dayMs = 86_400_000;
const lastDay = 40;
/** Day n is the n-th from 1 March in Seoul, and is fetched at the midnight that ends it. */
const endOf = (day: number) => Date.parse('2026-03-01T00:00+09:00') + day * dayMs;

interface Video {
  title: string;
  gain(day: number): number;
  likeRate?: number;
  channel?: string;
  publishedOn?: number;
  lastReadOn?: number;
}

const videos: Record<string, Video> = {
  aespaOld: { title: "aespa 'Old' MV", gain: (day) => (day === 40 ? 4000 : 5000) },
  aespaNew: { title: "aespa 'New' MV Teaser", gain: () => 6000, publishedOn: 40 },
  aespaFan: { title: "aespa 'Old' MV reaction", gain: () => 70_000, channel: 'kpop fan' },
  itzyHit: { title: "ITZY 'Hit' MV", gain: () => 6000 },
  itzySurge: { title: "ITZY 'Sleeper' Dance Practice", gain: (day) => (day >= 36 ? 900 : 200) },
  itzySpike: { title: "ITZY 'Spike' MV", gain: (day) => (day === 38 || day === 39 ? 1000 : 100) },
  btsBought: { title: "BTS 'Bought' MV", gain: () => 2000, likeRate: 0.001 },
  btsOne: { title: "BTS 'One' MV", gain: () => 500 },
  btsTwo: { title: "BTS 'Two' MV", gain: () => 500 },
  btsUnread: { title: "BTS 'Unread' MV", gain: () => 1000, lastReadOn: 39 },
  jimin: { title: "지민 (Jimin) 'Solo' Official MV", gain: () => 800, likeRate: 0 },
  riize: { title: "RIIZE 'Unread' MV", gain: () => 9000, lastReadOn: 39 },
  game: { title: 'Speedrun, part 4', gain: () => 900_000, channel: 'Games' },
};

function sightings(id: string, { title, gain, likeRate = 0.04, channel = 'SMTOWN', publishedOn, lastReadOn }: Video) {
  let views = publishedOn ? 0 : 1_000_000;
  const days = Array.from({ length: (lastReadOn ?? lastDay) + 1 }, (_, day) => day).slice(publishedOn ?? 0);
  return days.map((day) => {
    views += day > 0 ? gain(day) : 0;
    return {
      ...{ post_id: id, video_id: id, text: title, author_id: channel, channel_title: channel, source: 'youtube' },
      ...{ ts: publishedOn ? endOf(publishedOn - 0.25) : Date.UTC(2024, 0, 1), fetched_at: endOf(day) },
      ...{ view_count: views, like_count: Math.round(views * likeRate) },
    };
  });
}

const lake = sandbox();
const files = () =>
  readdirSync(lake.dir, { recursive: true, encoding: 'utf8' }).map((name) => [name, statSync(lake.path(name)).mtimeMs]);
const gains = ({ rows }: any) => rows.map((row: any) => [row.rank, row.video_id ?? row.artist, row.views]);

beforeAll(async () => {
  lake.write('data/landing/all.json', ndjson(Object.entries(videos).flatMap(([id, video]) => sightings(id, video))));
  await lake.json(['run', '--timezone', 'Asia/Seoul']);
});

test('acts are ranked by the last complete day, with what is unmeasured marked, and nothing is written', async () => {
  const before = files();
  const [chart, { stdout }] = await Promise.all([lake.json(['chart']), lake.run(['chart'])]);
  expect(chart).toMatchObject({ from: '2026-04-09', to: '2026-04-09', timezone: 'Asia/Seoul' });
  expect(chart.rows).toMatchObject([
    {
      ...{ rank: 1, previous_rank: 3, artist: 'AESPA', name: 'aespa 에스파', views: 10_000, previous_views: 5000 },
      ...{ total_views: 1_205_000, coverage: 1, likes_per_view: 0.04 },
      ...{ new_views: 6000, catalogue_change: -0.2, top_video: { video_id: 'aespaNew' } },
    },
    { rank: 2, previous_rank: 2, artist: 'ITZY', views: 7000, previous_views: 7900 },
    { rank: 3, previous_rank: 4, artist: 'BTS', views: 3000, coverage: 0.75, change: null },
    { rank: 4, previous_rank: 5, artist: 'JIMIN', views: 800, likes_per_view: null },
    { rank: null, previous_rank: 1, artist: 'RIIZE', views: null, previous_views: 9000, coverage: 0 },
  ]);
  expect(stdout).toMatch(/^1 +▲2 +aespa 에스파 +10,000\s+\+100% +60% +−20% +1\.21M +4\.0% +aespa 'New' MV Teaser$/m);
  expect(stdout).toMatch(/BTS 방탄소년단 +3,000\* .*'Bought' MV \(likely advertised\)/);
  expect(stdout).toContain('Not measured, so not ranked: RIIZE');
  expect(files()).toEqual(before);
});

test('filters, periods and dates choose the rows, and rank them among themselves', async () => {
  const [groups, rivals, week] = await Promise.all([
    lake.json(['chart', '--type', 'boy-group', '--with-members']),
    lake.json(['chart', 'videos', '--artist', '에스파', 'bts', '--fan-uploads', '--top', '5']),
    lake.json([
      'chart',
      '--period',
      'week',
      '--date',
      '2026-03-20',
      '--kind',
      'mv',
      '--debut-within',
      '6y',
      '--label',
      'sm',
    ]),
  ]);
  expect(gains(groups)).toEqual([
    [1, 'BTS', 3800],
    [null, 'RIIZE', null],
  ]);
  expect(gains(rivals)).toEqual([
    [1, 'aespaFan', 70_000],
    [2, 'aespaNew', 6000],
    [3, 'aespaOld', 4000],
    [4, 'btsBought', 2000],
    [5, 'btsOne', 500],
  ]);
  expect(rivals.rows.filter((row: any) => row.likely_advertised).map((row: any) => row.video_id)).toEqual([
    'btsBought',
  ]);
  expect(week.from).toBe('2026-03-14');
  expect(gains(week)).toEqual([
    [1, 'RIIZE', 63_000],
    [2, 'AESPA', 35_000],
  ]);
  expect(week.rows[1].total_views).toBe(1_100_000);
});

test('a surge takes three days, and a young lake says when it can tell one', async () => {
  const [now, young] = await Promise.all([
    lake.json(['chart', 'surges']),
    lake.run(['chart', 'surges', '--date', '2026-03-10', '--lang', 'ko']),
  ]);
  expect(now.rows).toMatchObject([
    { video_id: 'itzySurge', started: '2026-04-05', usual_views: 200, multiple: 4.5, likes_per_view: 0.04 },
  ]);
  // Fourteen usual days from 1 March, and then three.
  expect(young.stdout).toContain('역주행은 2026-03-17부터');
});

test('--out saves every row, and wrong usage says what to give', async () => {
  const out = sandbox();
  const [, period, empty] = await Promise.all([
    lake.run(['chart', '--out', out.path('chart.csv')]),
    lake.run(['chart', '--period', 'fortnight']),
    out.run(['chart', '--root', 'none']),
  ]);
  const lines = out.read('chart.csv').trim().split(/\r?\n/);
  expect(lines).toHaveLength(6);
  expect(lines[1]).toMatch(/^1,3,AESPA,aespa 에스파,10000,5000,.*,2026-04-09,Asia\/Seoul$/);
  expect([period.code, period.stderr]).toEqual([2, expect.stringContaining('day, week, month')]);
  expect([empty.code, empty.stderr]).toEqual([1, expect.stringContaining('pipeline run')]);
});

test('a collaboration counts in full for each of its acts, and once for a group with its member', async () => {
  await lake.json(['credit', 'itzyHit', 'BTS', 'JIMIN']);
  const [acts, together, videos] = await Promise.all([
    lake.json(['chart', '--artist', 'BTS', 'JIMIN', 'ITZY']),
    lake.json(['chart', '--artist', 'BTS', '--with-members']),
    lake.json(['chart', 'videos', '--artist', 'BTS', 'JIMIN', '--top', '2']),
  ]);
  expect(gains(acts).flat()).toEqual([1, 'BTS', 9000, 2, 'JIMIN', 6800, 3, 'ITZY', 1000]);
  expect(gains(together).flat()).toEqual([1, 'BTS', 9800]);
  expect(gains(videos).flat()).toEqual([1, 'itzyHit', 6000, 2, 'btsBought', 2000]);
});

test('a lake of format 2 is charted as it is, in UTC', async () => {
  const old = sandbox();
  cpSync('test/fixtures/lake-format-2', old.dir, { recursive: true });
  const [chart, stored] = await Promise.all([
    old.json(['chart', '--fan-uploads', '--top', '3']),
    old.query(`SELECT artist, round(sum(views)) AS views FROM video_daily WHERE day = '2026-03-09' AND artist <> 'OTHER'
      GROUP BY artist ORDER BY views DESC LIMIT 3`),
  ]);
  expect(chart).toMatchObject({ to: '2026-03-09', timezone: 'UTC', rows: stored });
  expect(JSON.parse(old.read('data/_lake.json')).format).toBe(2);
});
