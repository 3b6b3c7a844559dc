import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compact, compactIfNeeded, planCompaction } from '../../src/engine/compact.ts';
import type { Context } from '../../src/engine/context.ts';
import { nameTable, stageAppend, stageReplace } from '../../src/engine/tables.ts';
import { commit, retryOnConflict } from '../../src/lake/commit.ts';
import { countRows, filesInRange, keyOf } from '../../src/lake/files.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { logKey } from '../../src/lake/log.ts';
import { arrayOf, mapOf, structOf, type Table } from '../../src/lake/schema.ts';
import { openTable, type Snapshot, stateOf } from '../../src/lake/snapshot.ts';
import { moveIfPresent } from '../../src/lake/staging.ts';
import { PipelineError } from '../../src/runtime/errors.ts';
import { sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const table: Table = { name: 't', path: 'data/t', columns: { id: 'long', part: 'string' }, partitionBy: ['part'] };

async function append(context: Context, id: number, part: string | null = 'a') {
  return retryOnConflict(async () => {
    const base = await openTable(context.store, table);
    const staged = await stageAppend(context.engine, base, {
      sql: 'SELECT $id AS id, $part AS part',
      params: { id, part },
    });
    const total = (stateOf<{ total: number }>(base)?.total ?? 0) + id;
    return commit(context, base, {
      operation: 'test',
      ...staged,
      state: { total },
      txns: [{ appId: `row ${id}`, version: id }],
    });
  });
}

/** Through a new store, so that nothing is remembered from earlier reads. */
const reopen = (context: Context, version?: number) => openTable(localStore(context.store.locate('')), table, version);

async function rowsOf(context: Context, version?: number) {
  await nameTable(context.local, await reopen(context, version));
  return context.engine.query('SELECT id, part FROM t ORDER BY id');
}

test('racing writers lose nothing, and cursors survive the commits before a checkpoint', async () => {
  const { dir } = sandbox();
  const writers = [0, 1, 2].map(() => testContext({}, dir));
  await Promise.all(
    writers.map(async (context, writer) => {
      for (let id = 1; id <= 4; id++) await append(context, writer * 4 + id);
    }),
  );
  const [context] = writers;
  expect(readdirSync(`${dir}/data/t/part=a`)).toHaveLength(12);
  for (let version = 0; version < 8; version++) rmSync(context.store.locate(logKey(table.path, version, '.json')));

  const snapshot = await reopen(context);
  expect([snapshot.version, countRows(snapshot.files), snapshot.txns.size, stateOf(snapshot)]).toEqual([
    11,
    12,
    12,
    { total: 78 },
  ]);
  expect((await rowsOf(context)).map((row) => row.id)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  expect(filesInRange(snapshot.files, 'id', 3, 5)).toHaveLength(3);
});

test('partition values of any spelling come back, under a root that looks like a pattern', async () => {
  const context = testContext({}, sandbox().path("it's [a] x=1"));
  const parts = ['A/A', '50% 한글', "o'k*", '../up', null, 'a=b'];
  for (const [id, part] of parts.entries()) await append(context, id, part);
  expect((await rowsOf(context)).map((row) => row.part)).toEqual(parts);
  expect((await reopen(context)).files[0].path).toMatch(/^part=A%252FA\//);
});

test('replacing rewrites only the files concerned, and compaction keeps rows, state and old versions', async () => {
  const context = testContext();
  for (const id of [1, 2, 3]) await append(context, id);
  const base = await reopen(context);
  const staged = await stageReplace(context.engine, base, { where: 'old.id = 2', sql: "SELECT 20 AS id, 'a' AS part" });
  expect(staged.remove).toHaveLength(1);
  const replaced = await commit(context, base, { operation: 'test', ...staged });
  const compacted = await compact(context, replaced, planCompaction(replaced));
  expect([compacted.files.length, stateOf(compacted)]).toEqual([1, { total: 6 }]);
  expect((await rowsOf(context)).map((row) => row.id)).toEqual([1, 3, 20]);
  expect((await rowsOf(context, 2)).map((row) => row.id)).toEqual([1, 2, 3]);
});

test('a damaged checkpoint or hint is passed over', async () => {
  const context = testContext();
  for (let id = 0; id < 7; id++) await append(context, id);
  writeFileSync(context.store.locate(logKey(table.path, 4, '.checkpoint.parquet')), 'PAR1 cut short');
  expect(await rowsOf(context)).toHaveLength(7);
  writeFileSync(context.store.locate('data/t/_delta_log/_last_checkpoint'), '{"version": 900}');
  expect(await rowsOf(context)).toHaveLength(7);
});

test('a commit cut or garbled anywhere is read or refused in plain words', async () => {
  const context = testContext();
  await append(context, 1);
  const key = logKey(table.path, 0, '.json');
  const whole = (await context.store.read(key))!.toString();
  const damage = fc.tuple(fc.nat(whole.length), fc.nat(40), fc.oneof(fc.string(), fc.json()));
  await fc.assert(
    fc.asyncProperty(damage, async ([at, length, text]) => {
      writeFileSync(context.store.locate(key), whole.slice(0, at) + text + whole.slice(at + length));
      const outcome = await reopen(context).then(
        (snapshot) => snapshot.version,
        (error) => error,
      );
      expect(outcome === 0 || outcome instanceof PipelineError).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('rows from TypeScript keep their values', async () => {
  const { engine } = testContext();
  const columns = {
    n: 'long',
    t: 'timestamp',
    d: 'date',
    s: 'string',
    l: arrayOf('string'),
    m: mapOf('string', 'string'),
    o: structOf({ x: 'double' }),
  } as const;
  const awkward = ['a, "b"', "it's", '\\n', 'line\nbreak', 'NULL', ' 한 '];
  const given = await engine.load(columns, [
    [[2 ** 40, 1500, '2026-02-28', 'a\0b', awkward, { 'k=': 'v,\n' }, { x: 0.5 }], []],
  ]);
  expect(await engine.query('SELECT * FROM {{given}} WHERE s = $s', { given, s: 'a\0b' })).toEqual([
    {
      n: 2 ** 40,
      t: '1970-01-01T00:00:01.500Z',
      d: '2026-02-28',
      s: 'a\0b',
      l: awkward,
      m: { 'k=': 'v,\n' },
      o: { x: 0.5 },
    },
  ]);
});

test("users' text stays a value in SQL", async () => {
  const { engine } = testContext();
  const text = fc
    .array(fc.constantFrom("'", '"', '\\', '$text', '{{text}}', '@div(', ')', ',', '--', '\n', '한'))
    .map((parts) => parts.join(''));
  await fc.assert(
    fc.asyncProperty(text, async (value) => {
      expect(await engine.query('SELECT @array($text, $text) AS pair', { text: value })).toEqual([
        { pair: [value, value] },
      ]);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('a step whose files are vacuumed under it starts again, but a damaged table is an error', async () => {
  const context = testContext();
  for (const id of [1, 2]) await append(context, id);
  const removeFiles = (snapshot: Snapshot) => context.store.remove(snapshot.files.map((file) => keyOf(snapshot, file)));
  const total = (meanwhile: (snapshot: Snapshot) => Promise<void>) =>
    retryOnConflict(async () => {
      const snapshot = await reopen(context);
      await meanwhile(snapshot);
      await nameTable(context.local, snapshot);
      return context.engine.query('SELECT sum(id) AS total FROM t');
    });

  const hastyUpkeep = async (snapshot: Snapshot) => {
    if (snapshot.files.length === 1) return;
    await compact(context, snapshot, planCompaction(snapshot));
    await removeFiles(snapshot);
  };
  expect(await total(hastyUpkeep)).toEqual([{ total: 3 }]);
  await expect(total(removeFiles)).rejects.toThrow(/No files found.*parquet/);
});

test('whether a step starts again depends on its files, and not on how its error is worded', async () => {
  const context = testContext();
  for (const id of [1, 2]) await append(context, id);
  async function attemptsOf(message: string, meanwhile: (snapshot: Snapshot) => Promise<unknown>) {
    let attempts = 0;
    const step = async () => {
      const snapshot = await reopen(context);
      if (++attempts === 1) await meanwhile(snapshot);
      throw new Error(message);
    };
    await expect(retryOnConflict(step)).rejects.toThrow(message);
    return attempts;
  }
  const merge = (snapshot: Snapshot) => compact(context, snapshot, planCompaction(snapshot));
  expect(await attemptsOf('No such file: part-1.parquet is missing', merge)).toBe(1);

  await append(context, 3);
  const mergeAndVacuum = async (snapshot: Snapshot) => {
    await merge(snapshot);
    await context.store.remove(snapshot.files.map((file) => keyOf(snapshot, file)));
  };
  expect(await attemptsOf('그런 파일이 없습니다', mergeAndVacuum)).toBe(2);
});

test('a routine compaction that misses a file warns, and leaves the table alone', async () => {
  const context = testContext();
  for (let id = 0; id < 16; id++) await append(context, id);
  const snapshot = await reopen(context);
  await context.store.remove([keyOf(snapshot, snapshot.files[0]!)]);
  const warnings: string[] = [];
  await compactIfNeeded({ ...context, log: { ...context.log, warn: (text) => void warnings.push(text) } }, snapshot);
  expect(warnings).toEqual([expect.stringContaining('t was not compacted')]);
  expect((await reopen(context)).version).toBe(snapshot.version);
});

test('a move that another process has made already is no error, but one that fails is', async () => {
  const box = sandbox();
  const store = localStore(box.path('.'));
  box.write('a', 'rows');
  await Promise.all([moveIfPresent(store, 'a', 'b'), moveIfPresent(store, 'a', 'b')]);
  await moveIfPresent(store, 'a', 'b');
  expect([await store.stat('a'), box.read('b')]).toEqual([undefined, 'rows']);
  box.write('c', 'rows');
  await expect(moveIfPresent(store, 'c', 'b/below-a-file')).rejects.toThrow();
});
