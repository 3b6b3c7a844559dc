import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realData, sandbox } from '../support/cli.ts';
import { cleanEnv, launcher } from '../support/launcher.ts';

test('the root comes from the flag, then the environment, then .env', async () => {
  const lake = sandbox();
  lake.write('.env', 'PIPELINE_ROOT=from-file\n');
  const env = { PIPELINE_ROOT: 'from-env' };
  expect((await lake.json(['scaffold'])).root).toMatch(/from-file$/);
  expect((await lake.json(['scaffold'], { env })).root).toMatch(/from-env$/);
  expect((await lake.json(['--root', 'from-flag', 'scaffold'], { env })).root).toMatch(/from-flag$/);
  expect(existsSync(lake.path('from-flag/data/landing'))).toBe(true);
});

test.each([
  [['frobnicate'], /unknown command/],
  [['gold', '--top-pct', '90'], /--top-pct.*from 0 to 1/],
  [['gold', '--as-of', '2026-02-30'], /YYYY-MM-DD/],
  [['status', '--memory-limit', 'lots'], /--memory-limit/],
  [['history', 'platinum'], /The tables are: bronze/],
])('%j is wrong usage, told in one line and one JSON object', async (args, message) => {
  const { code, stdout, stderr } = await sandbox().run([...args, '--json']);
  expect([code, stderr.trimEnd().split('\n')]).toEqual([2, [expect.stringMatching(message)]]);
  expect(JSON.parse(stdout)).toEqual({ error: expect.stringMatching(message), exit_code: 2 });
});

test('a suggested command works as pasted, wherever the lake is', async () => {
  const box = sandbox();
  box.write('in.ndjson', '{"review_id":"a","rating":5}\nbroken\n');
  const suggested = async (...flags: string[]) =>
    /^See the rejects with: (.*)/m.exec((await box.run(['review', '--from', 'in.ndjson', ...flags])).stdout)![1];
  const script = `launcher=("$@"); pipeline() { "\${launcher[@]}" "$@"; }; ${await suggested('--root', "it's $HOME")} --json`;
  const printed = execFileSync('bash', ['-c', script, 'bash', ...launcher], { cwd: box.dir, env: cleanEnv({}) });
  expect(JSON.parse(String(printed)).rows).toEqual([{ source: 'in.ndjson', line: 2, reason: 'not valid JSON' }]);
  expect(await suggested()).not.toContain('--root');
});

test('a lake from a later release is refused', async () => {
  const lake = sandbox();
  lake.write('data/_lake.json', '{"format": 4}');
  expect(await lake.run(['status'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/format version 4.*Upgrade/),
  });
});

describe('query', () => {
  const sql = "SELECT * FROM (VALUES ('뉴진스', 2026, 9007199254740993), ('=1+1', -5, NULL)) AS t(name, n, big)";

  test('aligns Hangul, disarms formulas in CSV, and keeps numbers exact in JSON', async () => {
    const lake = sandbox();
    expect((await lake.run(['query', sql])).stdout).toBe(
      'name       n               big\n뉴진스  2026  9007199254740993\n=1+1      -5\n(2 rows)\n',
    );
    expect((await lake.run(['query', sql, '--csv'])).stdout).toBe(
      "name,n,big\n뉴진스,2026,9007199254740993\n'=1+1,-5,\n",
    );
    expect((await lake.run(['--json', 'query', sql])).stdout).toContain(
      '{"rows":[{"name":"뉴진스","n":2026,"big":9007199254740993}',
    );
  });

  test('a table that is not written yet is empty, and an unknown one is an error', async () => {
    const lake = sandbox();
    expect(await lake.query('SELECT artist FROM gold')).toEqual([]);
    expect(await lake.run(['query', 'FROM golden'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no table golden'),
    });
  });

  test.skipIf(!realData)('reads the tables of other engines, and refuses what it cannot', async () => {
    const lake = sandbox();
    const table = (as: string, name: string) => ['--table', `${as}=${join(realData!, 'delta', name)}`];
    const { rows } = await lake.json([
      'query',
      `SELECT (SELECT count(*) FROM a) AS a, (SELECT count(*) FROM b) AS b,
        (SELECT list(x ORDER BY x) FROM c) AS c, (SELECT list(k ORDER BY k) FROM d) AS d`,
      ...table('a', 'basic-with-inserts-deletes-checkpoint'),
      ...table('b', 'multi-part-checkpoint'),
      ...table('c', 'delta-0.8.0-special-partition'),
      ...table('d', 'delta-0.8.0-null-partition'),
    ]);
    expect(rows).toEqual([{ a: 41, b: 31, c: ['A/A', 'B B'], d: ['A', null] }]);
    for (const [name, cause] of [
      ['versions-not-contiguous', 'version 1 is missing'],
      ['table-with-dv-small', 'deletionVectors'],
    ]) {
      expect(await lake.run(['query', 'FROM t', ...table('t', name)])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(cause),
      });
    }
  });
});

test('the engine gets what a memory limit leaves, and a job says when the limit cannot be kept', async () => {
  const lake = sandbox();
  const { rows } = await lake.json([
    'query',
    "SELECT current_setting('memory_limit') AS size",
    '--memory-limit',
    '1GB',
  ]);
  // 750 MB.
  expect(rows).toEqual([{ size: '715.2 MiB' }]);
  expect((await lake.run(['bronze', '--memory-limit', '300MB'])).stderr).toContain('300MB cannot be kept');
});
