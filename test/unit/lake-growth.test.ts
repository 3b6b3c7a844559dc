import { readdirSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { compact, compactIfNeeded, planCompaction } from '../../src/engine/compact.ts';
import { stageAppend, stageOverwrite } from '../../src/engine/tables.ts';
import { commit, CommitConflict } from '../../src/lake/commit.ts';
import type { Table } from '../../src/lake/schema.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import type { Store } from '../../src/lake/store.ts';
import { findGarbage } from '../../src/lake/vacuum.ts';
import { createJobIndex } from '../../src/pipelines/review/store/store.ts';
import { createLog } from '../../src/runtime/log.ts';
import { dayMs, hourMs, minuteMs } from '../../src/runtime/time.ts';
import { testContext } from '../support/context.ts';

const table: Table = { name: 't', path: 'data/t', columns: { job_id: 'string' } };

test('a table that is rewritten without end keeps 1,000 versions, and only their files', async () => {
  const { store: disk } = testContext();
  // Thousands of flushes would take most of the time.
  await mkdir(disk.locate('data/t/_delta_log'), { recursive: true });
  const put = (flag: string) => (key: string, content: Uint8Array | string) =>
    writeFile(disk.locate(key), content, { flag });
  const store: Store = {
    ...disk,
    replace: put('w'),
    create: (key, content) =>
      put('wx')(key, content).then(
        () => true,
        () => false,
      ),
  };

  let now = Date.now();
  const effects = { log: createLog('warn'), now: () => now };
  const nameOf = (version: number) =>
    version === 5 ? 'theirs.parquet' : `part-${String(version).padStart(8, '0')}-0000-4000-8000-000000000000.parquet`;
  let snapshot = await openTable(store, table);
  let early = snapshot;
  for (let version = 0; version <= 1200; version++, now += minuteMs) {
    const file = { path: nameOf(version), partitionValues: {}, size: 1, modificationTime: now, dataChange: true };
    await store.create(`data/t/${file.path}`, 'x');
    snapshot = await commit(effects, snapshot, { operation: 'test', add: [file], remove: snapshot.files });
    if (version === 10) early = snapshot;
  }

  const kept = Array.from({ length: 1001 }, (_, at) => nameOf(200 + at));
  expect(readdirSync(store.locate('data/t')).sort()).toEqual(['_delta_log', ...kept, 'theirs.parquet']);
  const log = readdirSync(store.locate('data/t/_delta_log'));
  expect(log.filter((name) => name.endsWith('.json'))).toHaveLength(1001);
  expect(log.filter((name) => name.endsWith('.parquet')).length).toBeLessThan(40);
  for (const version of [200, 657])
    expect((await openTable(disk, table, version)).files).toMatchObject([{ path: nameOf(version) }]);
  await expect(openTable(disk, table, 199)).rejects.toThrow('The oldest in its log is 200');

  // The name of version 11 is free again, and a slow writer must not take it.
  await expect(commit(effects, { ...early, readAt: Date.now() - hourMs }, { operation: 'test' })).rejects.toThrow(
    CommitConflict,
  );
  // The checkpoint has too few tombstones to tell when each file was replaced.
  const removable = async (graceMs: number) => (await findGarbage(disk, table, now, graceMs)).removable.length;
  expect([await removable(dayMs), await removable(0)]).toEqual([0, 1000]);
});

test('delta.appendOnly lets rows be added and compacted, and not removed', async () => {
  const context = testContext();
  const rows = { sql: "SELECT 'a' AS job_id" };
  let snapshot = await openTable(context.store, table);
  const append = async () =>
    commit(context, snapshot, { operation: 'test', ...(await stageAppend(context.engine, snapshot, rows)) });
  snapshot = await append();
  snapshot.metadata!.configuration['delta.appendOnly'] = 'true';
  snapshot = await append();
  snapshot = await compact(context, snapshot, planCompaction(snapshot));
  const staged = await stageOverwrite(context.engine, snapshot, rows);
  await expect(commit(context, snapshot, { operation: 'test', ...staged })).rejects.toThrow('delta.appendOnly');
  expect(await context.store.stat(`data/t/${staged.add[0]!.path}`)).toBeUndefined();
});

test('a routine compaction also merges a partition that the stream has left', async () => {
  const context = testContext();
  const base = await openTable(context.store, {
    ...table,
    columns: { n: 'long', hour: 'long' },
    partitionBy: ['hour'],
  });
  const rows = { sql: 'SELECT range AS n, range < 3 AS hour FROM range(19)', splitBy: 'n' };
  const crowded = await commit(context, base, {
    operation: 'test',
    ...(await stageAppend(context.engine, base, rows)),
  });
  await compactIfNeeded(context, crowded);
  expect([crowded.files.length, (await openTable(context.store, base.table)).files.length]).toEqual([19, 2]);
});

test("from its second batch on, a stream reads only its jobs' files and the small ones", async () => {
  const context = testContext();
  const base = await openTable(context.store, table);
  const rows = { sql: "SELECT 'job' || (range // 10000) AS job_id FROM range(30005)", splitBy: 'job_id' };
  const snapshot = await commit(context, base, {
    operation: 'test',
    ...(await stageAppend(context.engine, base, rows)),
  });
  const index = createJobIndex();
  const counts = [];
  for (const jobs of [['job0'], ['job0'], ['job0', 'job2'], ['new']])
    counts.push((await index(context.engine, snapshot, jobs)).length);
  expect(counts).toEqual([4, 2, 3, 1]);
});
