import { expect, test, vi } from 'vitest';
import { stageAppend } from '../../src/engine/tables.ts';
import { commit } from '../../src/lake/commit.ts';
import type { Table } from '../../src/lake/schema.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { cachedRows } from '../../src/pipelines/kpop/api/file-cache.ts';
import { createReading } from '../../src/web/reader.ts';
import { testContext } from '../support/context.ts';

const table: Table = { name: 'numbers', path: 'data/numbers', columns: { n: 'long' } };
const counted = { name: 'counted', sql: 'SELECT count(*) AS n FROM {{rows}}' };

test('the cache follows added and removed files, and reads a full segment only once', async () => {
  const reader = testContext();
  const read = createReading(reader);
  let snapshot = await openTable(reader.store, table);
  const append = async (rows: number) => {
    const staged = await stageAppend(reader.local, snapshot, { sql: `SELECT 1 AS n FROM range(${rows})` });
    snapshot = await commit(reader, snapshot, { operation: 'append', ...staged });
    return staged.add;
  };
  const segments = (query = counted, needed = snapshot.files) =>
    read(async (reader) => {
      const cached = await cachedRows(reader, query, snapshot, needed);
      return (await reader.local.query('SELECT n FROM {{cached}} ORDER BY n DESC', { cached })).map(({ n }) => n);
    });

  expect(await segments()).toEqual([0]);
  const large = await append(500_000);
  expect(await segments()).toEqual([500_000]);

  const scan = vi.spyOn(reader.store, 'localPaths');
  const small = await append(3);
  expect(await segments()).toEqual([500_000, 3]);
  await append(4);
  expect(await segments()).toEqual([500_000, 7]);
  expect(await segments()).toEqual([500_000, 7]);
  expect(scan.mock.calls.map(([files]) => files.length)).toEqual([1, 2]);

  const recent = { ...counted, name: 'recent', onlyNeeded: true };
  expect(await segments(recent, large)).toEqual([500_000]);
  expect(await segments(recent, small)).toEqual([3]);

  snapshot = await commit(reader, snapshot, { operation: 'delete', remove: [...large, ...small] });
  expect(await segments()).toEqual([4]);
});
