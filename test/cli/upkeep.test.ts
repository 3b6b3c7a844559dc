import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';

const row = (video_id: string, day: string, view_count: number, text = 'aespa MV') => ({
  video_id,
  text,
  ts: Date.parse('2026-01-01'),
  fetched_at: Date.parse(day),
  view_count,
});
const old = [row('-kept', '2026-01-02', 100), row('gone', '2026-01-02', 7, '=HYPERLINK("x") 똠방각하')];
const clock = { PIPELINE_NOW: '2026-03-01T12:00:00Z' };
const later = (time: string) => ({ env: { PIPELINE_NOW: time } });

const uuid = (digit: number) => `0000000${digit}-0000-4000-8000-000000000000`;

let template: Sandbox;
beforeAll(async () => {
  template = sandbox(clock);
  template.write('old.json', ndjson(old));
  await template.json(['run', '--from', 'old.json']);
  template.write('data/landing/mixed.json', ndjson([row('-kept', '2026-01-03', 120), row('-kept', '2026-02-27', 150)]));
  await template.json(['run']);
});

function copyOfLake() {
  const lake = sandbox(clock);
  cpSync(template.dir, lake.dir, { recursive: true });
  return lake;
}

const filesIn = (folder: string, ending = '') =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => name.includes('.') && name.endsWith(ending))
    .sort();

test("maintain removes what a killed run staged only after a week, since a cluster's run may take days", async () => {
  const lake = copyOfLake();
  for (const days of [2, 8]) {
    const writtenAt = Date.now() / 1000 - days * 86_400;
    lake.write(`data/_staging/${uuid(days)}/part.parquet`, 'x');
    utimesSync(lake.path(`data/_staging/${uuid(days)}/part.parquet`), writtenAt, writtenAt);
  }
  expect((await lake.json(['maintain'])).leftovers).toEqual({ files_removed: 1, bytes_removed: 1 });
  expect(filesIn(lake.path('data/_staging'))).toEqual([`${uuid(2)}/part.parquet`]);
});

test('maintain compacts, removes only our own unused files after the grace, and makes no step count again', async () => {
  const lake = copyOfLake();
  const partition = 'data/bronze/ingest_date=2026-03-01';
  const abandoned = `${partition}/part-${uuid(1)}.parquet`;
  const beingWritten = lake.write(`${partition}/part-${uuid(2)}.parquet`, 'x');
  const foreign = [
    `${partition}/part-00000-${uuid(3)}-c000.snappy.parquet`,
    'data/bronze/notes.parquet',
    `data/silver/copy/part-${uuid(4)}.parquet`,
  ];
  const nested = ['_delta_log/00000000000000000000.json', `part-${uuid(5)}.parquet`, `.draft-${uuid(6)}`].map(
    (name) => `data/silver/social_metrics/${name}`,
  );
  for (const key of [abandoned, ...foreign, ...nested]) utimesSync(lake.write(key, 'x'), 1, 1);
  const before = filesIn(lake.path('data'));
  const planned = await lake.json(['maintain', '--dry-run']);
  expect(filesIn(lake.path('data'))).toEqual(before);

  const done = await lake.json(['maintain']);
  expect(done.tables[0]).toMatchObject({ table: 'bronze', files_compacted: 2, compacted_into: 1, files_removed: 1 });
  expect(done.tables).toEqual(planned.tables);
  expect((await lake.json(['query', 'SELECT count(*) AS n FROM bronze', '--version', 'bronze=0'])).rows).toEqual([
    { n: 2 },
  ]);

  expect((await lake.json(['maintain'], later('2026-03-09'))).tables[0].files_removed).toBe(2);
  expect(existsSync(beingWritten)).toBe(true);
  expect([abandoned, ...foreign, ...nested].filter((key) => !existsSync(lake.path(key)))).toEqual([abandoned]);
  expect(done.left_alone.sort()).toEqual([...foreign, 'data/silver/social_metrics']);
  expect(await lake.json(['run'])).toMatchObject({
    bronze: { files: 0 },
    silver: { updated: false },
    gold: { ranking: [{ total_engagement: 150 }] },
  });
  expect((await lake.json(['history', 'bronze'])).commits.slice(-3)).toMatchObject([
    { version: 2, operation: 'compact', rows_added: 4, rows_removed: 4 },
    { version: 1, operation: 'bronze', rows_added: 2 },
    { version: 0, timestamp: '2026-03-01T12:00:00.000Z' },
  ]);
});

test('--retain removes old raw rows from every file, and old views are not counted again', async () => {
  const lake = copyOfLake();
  lake.write('data/landing/untaken.json', ndjson(old));
  expect((await lake.json(['maintain', '--retain', '30d'])).retention).toMatchObject({
    bronze_rows: 3,
    files_removed: 2,
    files_trimmed: 1,
    waiting: { landing_files: 1 },
  });
  expect(filesIn(lake.path('data/landing'))).toEqual(['mixed.json.kept1.json', 'untaken.json']);
  expect(await lake.query("SELECT view_count FROM read_parquet('data/bronze/ingest_date=*/*.parquet')")).toEqual([
    { view_count: 150 },
  ]);

  lake.write('data/landing/new.json', ndjson([row('gone', '2026-03-01', 9)]));
  expect((await lake.json(['run'], later('2026-03-20'))).bronze.files).toBe(2);
  expect(
    await lake.query('SELECT artist, total_engagement AS total, total_videos AS videos FROM gold ORDER BY 1'),
  ).toEqual([
    { artist: 'AESPA', total: 150, videos: 1 },
    { artist: 'OTHER', total: 9, videos: 1 },
  ]);
});

test('a run with nothing new finishes what the loser of a race left of silver, so that retention goes on', async () => {
  const [lake, loser] = [copyOfLake(), copyOfLake()];
  await loser.json(['silver', '--rebuild']);
  cpSync(loser.path('data/silver_events'), lake.path('data/silver_events'), { recursive: true });
  expect(await lake.json(['run', '--retain', '30d'])).toMatchObject({
    silver: { rebuilt: 'tables out of step' },
    retention: { bronze_rows: 3, waiting: { bronze_rows: 0 } },
  });
  expect((await lake.json(['doctor', '--deep'])).ok).toBe(true);
});

test('doctor passes a sound lake, and names each fault with its fix', async () => {
  const lake = copyOfLake();
  expect((await lake.json(['doctor', '--deep', '--max-age', '24h'])).ok).toBe(true);

  lake.write('artifacts/bronze_bloom.bin', 'garbage');
  for (const name of filesIn(lake.path('data/silver'), '.parquet')) rmSync(join(lake.path('data/silver'), name));
  const { code, stdout } = await lake.run(
    ['doctor', '--max-age', '24h', '--table', 'bronze', '--json'],
    later('2026-03-03'),
  );
  expect([code, JSON.parse(stdout).findings.filter((finding: any) => finding.status === 'fault')]).toMatchObject([
    1,
    [
      {
        check: 'silver',
        detail: expect.stringContaining('missing'),
        fix: expect.stringContaining('pipeline run --rebuild'),
      },
      { check: 'bloom', fix: expect.stringContaining('pipeline bronze') },
      { check: 'freshness', detail: expect.stringContaining('36h') },
    ],
  ]);

  rmSync(lake.path('data/silver'), { recursive: true });
  await lake.json(['run', '--rebuild']);
  expect((await lake.json(['doctor'])).ok).toBe(true);
});

test('export writes CSV that Excel reads as UTF-8 text, and xlsx and Parquet that read back the same', async () => {
  const lake = copyOfLake();
  await lake.json(['export', 'bronze']);
  expect([...readFileSync(lake.path('bronze.csv')).subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
  expect(lake.read('bronze.csv')).toContain(`"'=HYPERLINK(""x"") 똠방각하"`);

  const sql = 'SELECT video_id, text, fetched_at, view_count FROM bronze ORDER BY ALL';
  const expected = await lake.query(sql);
  for (const format of ['xlsx', 'parquet']) {
    const other = sandbox();
    await lake.json(['export', 'bronze', '--out', other.path(`data/landing/rows.${format}`)]);
    await other.json(['bronze']);
    expect(await other.query(sql)).toEqual(expected);
  }
});

test('bash completes commands, flags and tables', async () => {
  const { stdout: script } = await sandbox().run(['completion', 'bash']);
  const complete = (...words: string[]) =>
    execFileSync(
      'bash',
      [
        '-c',
        `${script}\nCOMP_WORDS=(pipeline "$@"); COMP_CWORD=$#; _pipeline; echo "\${COMPREPLY[@]}"`,
        'bash',
        ...words,
      ],
      { encoding: 'utf8' },
    ).trim();
  expect([complete('--json', 'mai'), complete('gold', '--as'), complete('history', 'bro')]).toEqual([
    'maintain',
    '--as-of',
    'bronze',
  ]);
});
