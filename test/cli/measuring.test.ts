import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { day, drawCases, landingRows, now } from '../support/kpop-cases.ts';
import { differences, goldOf } from '../support/kpop-oracle.ts';

const hour = day / 24;
const caseFile = (name: string) => resolve('test/fixtures/cases/kpop', name);

test("gold's trends in Korean days equal the independent calculation", async () => {
  const rows = drawCases(80, 3);
  const lake = sandbox({ PIPELINE_NOW: new Date(now).toISOString() });
  lake.write('data/landing/1.json', ndjson(landingRows(rows)));
  const { gold } = await lake.json(['run', '--timezone', 'Asia/Seoul']);
  const onKoreanClocks = rows.map((row) => ({ ...row, ts: row.ts + 9 * hour, fetched_at: row.fetched_at + 9 * hour }));
  const ranked = gold.ranking.toSorted((a: any, b: any) => (a.artist < b.artist ? -1 : 1));
  expect([gold.as_of, differences(ranked, goldOf(onKoreanClocks, '2026-05-01'))]).toEqual(['2026-05-01', []]);
  expect(new Set(ranked.map((row: any) => row.trend_direction)).size).toBe(4);
});

test('one wrong count is set aside and named', async () => {
  const { stdout } = await sandbox().run(['run', '--from', caseFile('one-wrong-count.csv')]);
  expect(stdout).toMatch(/Set aside 2 .*aB3dE5gH7j1.*2026-03-17, too high.*kL9mN2pQ4r6.*2026-03-17, too low/);
  expect(stdout).toMatch(/2,190,000 .* STEADY\n.*1,095,000 .* STEADY/);
});

test("a counter that appears late is no period's gain", async () => {
  const lake = sandbox();
  const { gold } = await lake.json(['run', '--from', caseFile('comments-appear-late.csv'), '--period', '7d']);
  expect([gold.period_end, gold.ranking.map((row: any) => row.total_engagement)]).toEqual([
    '2026-03-14',
    [35_000, 7000],
  ]);
  const always = await lake.json(['gold', '--period', '999999999d']);
  // Both videos came out within this period, so all their counts are in it.
  expect(always.ranking.map((row: any) => row.total_engagement)).toEqual([2_214_000, 1_080_000]);
});

test('a premiere counts from its opening, and days follow the clocks when they change', async () => {
  const at = (time: string) => Date.parse(`2026-03-${time}:00Z`);
  const seen = (video_id: string, listed: string, fetched: string, view_count: number) => ({
    video_id,
    text: 'aespa MV',
    ts: at(listed),
    fetched_at: at(fetched),
    view_count,
  });
  const waiting = (id: string) => ['02T12', '03T12', '04T12'].map((time) => seen(id, '02T09', time, 0));
  // 100 views an hour. New York's March 8 has 23 hours.
  const steady = [0, 1, 2, 3].map((days) => ({
    ...seen('steady', '01T00', `0${6 + days}T18`, 50_000 + 2400 * days),
    ts: Date.parse('2024-01-01'),
  }));
  const lake = sandbox();
  lake.write(
    'data/landing/1.json',
    ndjson([
      ...['told', 'untold', 'waiting'].flatMap(waiting),
      seen('told', '05T09', '05T12', 5000),
      seen('untold', '02T09', '05T12', 5000),
      ...steady,
    ]),
  );
  await lake.json(['run', '--timezone', 'America/New_York']);
  const rows = await lake.query(
    `SELECT published_at, is_waiting, is_opening_estimated,
       (SELECT list([day(day), views, measured_share] ORDER BY day) FROM video_daily d WHERE d.video_id = v.video_id) AS days
     FROM videos v ORDER BY video_id`,
  );
  expect(rows[0].days.slice(1, 3)).toEqual([
    [7, 2400, 1],
    [8, 2300, 1],
  ]);
  expect(rows.slice(1)).toMatchObject([
    { published_at: '2026-03-05T09:00:00.000Z', is_opening_estimated: false, days: [[5, 5000, 7 / 24]] },
    { published_at: '2026-03-05T00:00:00.000Z', is_opening_estimated: true, is_waiting: false },
    { published_at: '2026-03-02T09:00:00.000Z', is_waiting: true, days: null },
  ]);
});
