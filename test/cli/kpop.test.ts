import { existsSync, readdirSync, renameSync, utimesSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { localStore } from '../../src/lake/local-store.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { bronzeTable } from '../../src/pipelines/kpop/bronze/tables.ts';
import { ndjson, sandbox } from '../support/cli.ts';

const at = (time: string) => Date.parse(`2026-03-${time}Z`);
const row = (video_id: string, fields: object = {}) => ({
  video_id,
  text: 'aespa MV',
  author_id: 'c1',
  ts: at('01T09:02'),
  ...fields,
});
const on = (day: string) => ({ env: { PIPELINE_NOW: `2026-03-${day}` } });

describe('bronze', () => {
  test('accounts for every row; without a fetch time, equal counts are a duplicate for seven days', async () => {
    const lake = sandbox();
    const first = [row('a', { view_count: 5 }), row('a', { view_count: 5 }), row('a', { view_count: 6 }), row('b')];
    lake.write('data/landing/first.json', `${ndjson(first)}{"video_id": "cut`);
    lake.write('data/landing/next.json.tmp', ndjson([row('unfinished')]));
    expect(await lake.json(['bronze'], on('01T12:00Z'))).toMatchObject({
      files: 1,
      rows_in: 5,
      rows_kept: 3,
      duplicates: 1,
      rejects: 1,
    });

    lake.write('data/landing/other/export.csv', 'video_id,published_at,views\na,2026-03-02,5\na,2026-03-02,7\n');
    utimesSync(lake.path('data/landing/first.json'), 1, 1);
    expect(await lake.json(['bronze'], on('07'))).toMatchObject({
      files: 1,
      rows_kept: 1,
      duplicates: 1,
      bloom: { rebuilt: null, hits: 1 },
    });

    const later = { ts: at('03T00:00') };
    lake.write(
      'data/landing/third.json',
      ndjson([row('a', { view_count: 5, ...later }), row('a', { view_count: 7, ...later })]),
    );
    expect(await lake.json(['bronze'], on('09'))).toMatchObject({
      rows_kept: 1,
      duplicates: 1,
      bloom: { rebuilt: 'expired', count: 1 },
    });
    expect(await lake.query('SELECT source, line FROM rejects')).toEqual([
      { source: 'data/landing/first.json', line: 5 },
    ]);
    expect(readdirSync(lake.path('data/bronze'))).toContain('ingest_date=2026-03-09');
  });

  test('an unchanged count is kept; a file that comes again, is moved or is edited adds only what is new', async () => {
    const lake = sandbox();
    const seen = (id: string, day: string) => row(id, { view_count: 1111, fetched_at: at(`${day}T12:00`) });
    const rows = ndjson(Array.from({ length: 6000 }, (_, n) => seen(`v${n >> 1}`, n % 2 ? '03' : '02')));
    lake.write('data/landing/a.json', rows);
    expect(await lake.json(['bronze'], on('04'))).toMatchObject({ rows_kept: 6000 });
    renameSync(lake.path('data/landing/a.json'), lake.path('data/landing/b.json'));
    expect(await lake.json(['bronze'], on('20'))).toMatchObject({ rows_kept: 0, duplicates: 6000 });
    const middle = rows.indexOf('1111', rows.length / 2);
    lake.write('data/landing/b.json', `${rows.slice(0, middle)}2222${rows.slice(middle + 4)}`);
    expect(await lake.json(['bronze'], on('21'))).toMatchObject({ rows_kept: 1, duplicates: 5999 });
    const { txns } = await openTable(localStore(lake.dir), bronzeTable);
    expect([...txns.keys()]).toEqual(['data/landing/b.json']);
  });

  test('false positives lose nothing, and a corrupt or overfull filter is rebuilt', async () => {
    const lake = sandbox();
    const ids = (from: number, count: number) => ndjson(Array.from({ length: count }, (_, n) => row(`v${from + n}`)));
    const bronze = () => lake.json(['bronze', '--bloom-capacity', '1000', '--bloom-error-rate', '0.4']);
    lake.write('data/landing/1.json', ids(0, 500));
    await bronze();
    lake.write('data/landing/2.json', ids(500, 500));
    const second = await bronze();
    expect([second.rows_kept, second.bloom.hits > 20]).toEqual([500, true]);

    lake.write('data/landing/3.json', ids(900, 600));
    expect(await bronze()).toMatchObject({ rows_kept: 500, duplicates: 100, bloom: { rebuilt: 'overfull' } });
    lake.write('artifacts/bronze_bloom.bin', Buffer.alloc(lake.read('artifacts/bronze_bloom.bin').length));
    lake.write('data/landing/4.json', ids(0, 10));
    expect(await bronze()).toMatchObject({ rows_kept: 0, duplicates: 10, bloom: { rebuilt: 'corrupt', count: 1500 } });
  });

  test('two batches of 100,000 new ids give 200,000 rows', async () => {
    const lake = sandbox();
    for (const batch of ['x', 'y']) {
      lake.write(
        `data/landing/${batch}.csv`,
        `video_id,ts\n${Array.from({ length: 100_000 }, (_, n) => `${batch}${n},1772355720000\n`).join('')}`,
      );
      await lake.json(['bronze']);
    }
    expect(await lake.query('SELECT count(*) AS n, count(DISTINCT video_id) AS ids FROM bronze')).toEqual([
      { n: 200_000, ids: 200_000 },
    ]);
  });

  test('--strict commits nothing; a useless file fails once; a file that grows is taken again', async () => {
    const lake = sandbox();
    lake.write('data/landing/good.json', ndjson([row('a')]));
    lake.write('data/landing/bad.json', '{"video_id": "b", "te');
    expect((await lake.run(['bronze', '--strict'])).code).toBe(1);
    expect(existsSync(lake.path('data/bronze/_delta_log'))).toBe(false);

    const { code, stdout, stderr } = await lake.run(['bronze']);
    expect([code, stdout, stderr]).toEqual([1, expect.stringContaining('1 kept'), expect.stringContaining('bad.json')]);
    lake.write('data/landing/bad.json', ndjson([row('b')]));
    expect(await lake.json(['bronze'])).toMatchObject({ files: 1, rows_kept: 1 });
  });

  test('--rebuild applies a new dictionary to old rows, all the way to gold', async () => {
    const lake = sandbox();
    lake.write('data/landing/1.json', ndjson([row('a', { text: 'Zzyzx Nine - debut MV', view_count: 9 })]));
    lake.write('acts.json', JSON.stringify({ ZZYZX: ['Zzyzx Nine'] }));
    expect((await lake.json(['run'])).gold.ranking).toEqual([]);
    expect((await lake.json(['bronze', '--rebuild', '--artists', 'acts.json'])).rematched).toBe(1);
    expect((await lake.json(['run'])).gold).toMatchObject({
      gold_rows: 1,
      ranking: [{ artist: 'ZZYZX', total_engagement: 9 }],
    });
  });
});

test('NDJSON on standard input is known for that even when its first line is broken', async () => {
  const input = `ut": 5}\n${ndjson([row('a'), row('b')])}`;
  expect(await sandbox().json(['fetch', '--from', '-'], { input })).toMatchObject({ landed: 2, rejected: 1 });
});

describe('silver', () => {
  test('--drop-late leaves final windows alone, and a plain run reopens them', async () => {
    const lake = sandbox();
    const holdingLate = () =>
      lake.query(`SELECT count(*) AS n, min("window"."end") AS first FROM silver WHERE artist = 'BTS'`);
    lake.write('data/landing/1.json', ndjson([row('a', { ts: at('01T10:00') })]));
    await lake.json(['run', '--drop-late']);
    // The watermark is 09:50. Of this row's windows, which end from 09:25 to 10:20, the last six are still open.
    lake.write('data/landing/2.json', ndjson([row('late', { text: 'BTS MV', ts: at('01T09:22') })]));
    expect((await lake.json(['run', '--drop-late'])).silver).toMatchObject({
      late_rows: 1,
      watermark: '2026-03-01T09:50:00.000Z',
    });
    expect(await holdingLate()).toEqual([{ n: 6, first: '2026-03-01T09:55:00.000Z' }]);
    await lake.json(['silver']);
    expect(await holdingLate()).toEqual([{ n: 12, first: '2026-03-01T09:25:00.000Z' }]);
  });

  test('changed settings need --rebuild, and then stay', async () => {
    const lake = sandbox();
    lake.write('data/landing/1.json', ndjson([row('a', { view_count: 1, like_count: 1 })]));
    await lake.json(['run']);
    const changed = ['silver', '--window', '30 minutes', '--like-weight', '3'];
    expect(await lake.run(changed)).toMatchObject({ code: 2, stderr: expect.stringContaining('--rebuild') });
    await lake.json([...changed, '--rebuild']);
    lake.write('data/landing/2.json', ndjson([row('b', { like_count: 2 })]));
    expect(await lake.json(['run'])).toMatchObject({
      silver: { windows: 6 },
      gold: { ranking: [{ total_engagement: 10 }] },
    });
  });

  test('--no-once follows bronze until signalled', async () => {
    const lake = sandbox();
    const { child, output, done } = lake.start(['silver', '--no-once', '--interval', '100ms', '--json']);
    lake.write('data/landing/1.json', ndjson([row('a')]));
    await lake.json(['bronze']);
    while (!output.stderr.includes('1 rows read') && child.exitCode === null) await sleep(50);
    child.kill('SIGTERM');
    const { code, stdout } = await done;
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { rows_read: 1, windows: 12 }]);
  });
});

describe('gold', () => {
  test('writes the table, features.csv and the cutoffs, for all time or a period', async () => {
    const lake = sandbox();
    const seen = (id: string, text: string, day: string, view_count: number) =>
      row(id, { text, view_count, fetched_at: at(`${day}T12:00`) });
    lake.write(
      'data/landing/1.json',
      ndjson([
        ...[
          seen('a', 'BTS MV', '01', 1000),
          seen('a', 'BTS MV', '14', 1100),
          seen('a', 'BTS MV', '20', 1110),
          seen('a2', 'BTS MV', '01', 90),
        ],
        ...[seen('b', 'aespa MV', '01', 50), seen('b', 'aespa MV', '20', 250), seen('c', 'cooking', '01', 5000)],
      ]),
    );
    const { stdout } = await lake.run(['run', '--top-pct', '0.5']);
    // aespa's sightings are over eight days apart, so only the hours after publication were measured.
    expect(stdout).toMatch(/1 +BTS.* +1,200 +2 +– +\? .*\n2 +aespa.* +250 +1 +– +\? not measured since 2026-03-01/i);
    expect(stdout).not.toContain('OTHER');
    expect(JSON.parse(lake.read('artifacts/gold_tiers.json'))).toMatchObject({
      as_of: '2026-03-20',
      cutoffs: { tier1: 0.5, tier2: 0.4167, tier3: 0.2222 },
      engagement_cutoffs: { tier1: 1200, tier2: 1200, tier3: 1200 },
    });
    const [header, other] = lake.read('data/gold/features.csv').split('\n');
    expect(header).toBe(
      'artist,total_engagement,avg_engagement,max_engagement,total_videos,unique_viewers_est,growth_rate_7d,growth_rate_30d,momentum,volatility,market_share,percentile,tier,trend_direction,coverage,last_measured,name',
    );
    expect(other).toMatch(/^OTHER,5000,5000,5000,1,1,,,,/);

    expect(await lake.json(['gold', '--period', '7d', '--exclude-other'])).toMatchObject({
      gold_rows: 2,
      ranking: [
        { artist: 'BTS', total_engagement: 10, total_videos: 1, max_engagement: 10, tier: 1 },
        { artist: 'AESPA', total_engagement: 0, total_videos: 0, max_engagement: 0 },
      ],
    });
    expect((await lake.run(['status'])).stdout).toContain('written with --period 7d --exclude-other');
    expect(await lake.run(['gold', '--as-of', '2026-02-01'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('2026-03-01'),
    });
  });

  test('steady audiences are steady, or unknown, however they were fetched', async () => {
    const lake = sandbox();
    const { gold } = await lake.json(['run', '--from', resolve('test/fixtures/cases/kpop/steady-audiences.csv')]);
    const steady = { trend_direction: 'STEADY', growth_rate_7d: expect.closeTo(0), growth_rate_30d: null, coverage: 1 };
    const unknown = { trend_direction: 'UNKNOWN', growth_rate_7d: null, growth_rate_30d: null };
    expect(Object.fromEntries(gold.ranking.map((row: any) => [row.artist, row]))).toMatchObject({
      ...Object.fromEntries(['BTS', 'AESPA', 'NEWJEANS', 'ITZY', 'NMIXX'].map((artist) => [artist, steady])),
      BLACKPINK: { ...unknown, last_measured: '2026-06-28' },
      TWICE: unknown,
    });
    expect([gold.rising_stars, gold.notice]).toEqual([[], null]);
  });

  test('rows without counters are single events, and a release is growth', async () => {
    const lake = sandbox();
    const single = (id: string, day: string, engagement_score: number) =>
      row(id, { ts: at(`${day}T09:00`), engagement_score });
    const debut = row('d', { text: 'BTS MV', ts: at('18T09:00'), fetched_at: at('20T09:00'), view_count: 900 });
    lake.write('data/landing/1.json', ndjson([single('a', '10', 100), single('b', '20', 150), debut]));
    expect((await lake.json(['run'])).gold.ranking).toMatchObject([
      { artist: 'BTS', growth_rate_7d: null, trend_direction: 'RISING' },
      { artist: 'AESPA', growth_rate_7d: 50, trend_direction: 'RISING' },
    ]);
    // 900 × (0.725^0.2 − 0.1^0.2) / (2.1^0.2 − 0.1^0.2), and so on.
    expect(await lake.query('SELECT round(views) AS views, measured_share FROM video_daily ORDER BY day')).toEqual([
      { views: 522, measured_share: 1 },
      { views: 302, measured_share: 1 },
      { views: 76, measured_share: 0.375 },
    ]);
  });

  test('merged sketches count 20,000 channels to within 2%', async () => {
    const lake = sandbox();
    const rows = Array.from(
      { length: 30_000 },
      (_, n) => `v${n},BTS MV,UC${n % 20_000},${at('01T09:00') + (n % 7) * 86_400_000}\n`,
    );
    lake.write('data/landing/1.csv', `video_id,text,author_id,ts\n${rows.join('')}`);
    const [{ unique_viewers_est }] = (await lake.json(['run'])).gold.ranking;
    expect(Math.abs(unique_viewers_est / 20_000 - 1)).toBeLessThan(0.02);
  });
});

test('status names the work that is pending, step by step', async () => {
  const lake = sandbox();
  expect((await lake.json(['run'])).gold.gold_rows).toBe(0);
  lake.write('data/landing/1.json', ndjson([row('a'), row('b')]));
  expect((await lake.run(['status'])).stdout).toContain('bronze has 1 landing file to take');
  await lake.json(['bronze']);
  const { tables, kpop } = await lake.json(['status']);
  expect([tables[0], kpop]).toMatchObject([
    { name: 'bronze', rows: 2, version: 0 },
    { landing_files: 0, bronze_rows: 2 },
  ]);
});
