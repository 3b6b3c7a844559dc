import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

test('the formula guard says what it changed, --raw leaves it out, and a folder export holds each row once', async () => {
  const lake = sandbox({ PIPELINE_NOW: '2026-03-01T00:00:00Z' });
  const video = (video_id: string, text: string) => ({ video_id, text, ts: '2026-02-01T00:00:00Z' });
  lake.write('data/landing/a.json', ndjson([video('-abcDEF_123', 'aespa'), video('xbcDEF_1234', 'BTS')]));
  await lake.json(['bronze']);
  for (const args of [
    ['query', 'SELECT video_id, ts FROM bronze', '--csv'],
    ['export', 'bronze', '--out', '-'],
  ]) {
    const [guarded, raw] = await Promise.all([lake.run(args), lake.run([...args, '--raw'])]);
    expect(guarded.stdout).toContain("'-abcDEF_123,");
    expect(guarded.stderr).toMatch(/1 value of video_id.*--raw/);
    expect(raw).toMatchObject({ stdout: guarded.stdout.replaceAll("'-", '-'), stderr: '' });
  }

  const files = () =>
    (readdirSync(lake.path('out'), { recursive: true }) as string[]).filter((name) => name.endsWith('.parquet')).sort();
  expect(await lake.json(['export', 'bronze', '--out', 'out/'])).toMatchObject({ rows: 2, files: 1 });
  expect(files()).toEqual(['ingest_date=2026-03-01/bronze-export-0.parquet']);
  expect(await lake.json(['export', 'bronze', '--out', 'out', '--partition-by', 'artist'])).toMatchObject({
    removed: 1,
  });
  expect(await lake.query("SELECT artist, video_id FROM 'out/**/*.parquet' ORDER BY 1")).toEqual([
    { artist: 'AESPA', video_id: '-abcDEF_123' },
    { artist: 'BTS', video_id: 'xbcDEF_1234' },
  ]);

  lake.write('out/theirs.parquet', 'kept');
  const refusals = await Promise.all(
    ['out/', 'data/bronze/x/'].map((out) => lake.run(['export', 'bronze', '--out', out])),
  );
  expect(refusals).toMatchObject([
    { code: 1, stderr: expect.stringContaining('holds theirs.parquet') },
    { code: 2, stderr: expect.stringContaining('inside the table bronze') },
  ]);
  expect(files()).toHaveLength(3);
});

test('a result that is larger than the heap is printed whole, and a reader may stop early', async () => {
  const lake = sandbox();
  const sql = "SELECT range AS n, repeat('x', 500) AS text FROM range(150000)";
  const { code, stdout } = await lake.run(['query', sql, '--csv'], {
    env: { NODE_OPTIONS: '--max-old-space-size=64' },
  });
  const lines = stdout.split('\n');
  expect([code, lines.length, lines.at(-2)]).toEqual([0, 150_002, `149999,${'x'.repeat(500)}`]);
  expect(await lake.query('FROM range(5000)')).toEqual(Array.from({ length: 5000 }, (_, range) => ({ range })));

  const { child, done } = lake.start(['query', sql, '--csv']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

test('a statement that saves nothing fails, and a script that writes a file works', async () => {
  const lake = sandbox();
  const statements = [
    'CREATE TABLE best AS FROM gold',
    'DELETE FROM gold',
    "CREATE TABLE t AS SELECT 7 AS n; COPY t TO 't.csv'; DROP TABLE t",
    'CREATE TABLE t AS SELECT 7 AS n; FROM t',
  ];
  expect(await Promise.all(statements.map((sql) => lake.run(['query', sql, '--csv'])))).toMatchObject([
    { code: 2, stdout: '', stderr: expect.stringMatching(/CREATE saved nothing.*COPY/) },
    { code: 1, stderr: expect.stringContaining('only reads') },
    { code: 0, stderr: '' },
    { code: 0, stdout: 'n\n7\n', stderr: expect.stringContaining('gone when the command ends') },
  ]);
  expect(lake.read('t.csv')).toBe('n\n7\n');
});

test("the next command removes a killed one's scratch folder, and not a running one's", async () => {
  const lake = sandbox();
  const env = { TMPDIR: lake.path('tmp') };
  mkdirSync(lake.path('tmp/pipeline-notes'), { recursive: true });
  const blocked = lake.start(['query', 'FROM range(1000000)', '--csv'], { env });
  blocked.child.stdout.pause();
  try {
    await vi.waitFor(() => expect(readdirSync(env.TMPDIR)).toHaveLength(2), 20_000);
    const scratch = readdirSync(env.TMPDIR).find((name) => name !== 'pipeline-notes');
    const spill = lake.write(`tmp/${scratch}/0-spill/block.tmp`, 'rows');
    await lake.json(['query', 'SELECT 1'], { env });
    expect(existsSync(spill)).toBe(true);
  } finally {
    blocked.child.kill('SIGKILL');
    blocked.child.stdout.resume();
  }
  await blocked.done;
  await lake.json(['query', 'SELECT 1'], { env });
  expect(readdirSync(env.TMPDIR)).toEqual(['pipeline-notes']);
});

test('a reader of parts is told of a run that has not finished', async () => {
  const lake = sandbox();
  const entry = { dt: '2026-03-01', files: [], sizes: {}, tables: [] };
  lake.write('data/parts/_unfinished/dt=2026-03-01.run.lake.json', JSON.stringify(entry));
  const commands = [
    ['query', 'FROM parts_summary'],
    ['export', 'parts_summary'],
    ['query', 'FROM gold'],
  ];
  const ran = await Promise.all(commands.map((args) => lake.run(args)));
  expect(ran.map(({ stderr }) => stderr.includes('2026-03-01 has not finished'))).toEqual([true, true, false]);
});
