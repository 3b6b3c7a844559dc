// The clean/ and mart/ folders, which other programs read with a plain glob. Each holds one file under a fixed name,
// so that replacing it is one atomic write and no reader ever meets two copies of a day. The Delta tables
// repeat a day's rows.
import { copyFile } from 'node:fs/promises';
import type { Context } from '../../engine/context.ts';
import { writeCsv } from '../../engine/csv.ts';
import { newDataFileKey } from '../../engine/data-files.ts';
import { pathLiteral, quickParquet } from '../../engine/duckdb/parquet.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import { literal } from '../../engine/sql.ts';
import { partitionFiles, scanTable, stageAppend } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit } from '../../lake/commit.ts';
import { logPathOf } from '../../lake/files.ts';
import type { Columns } from '../../lake/schema.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { moveIfPresent, stagingFolder } from '../../lake/staging.ts';
import type { Store, StoredObject } from '../../lake/store.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import type { Shop } from './shops.ts';
import { partsFolder } from './tables.ts';

/** A day's folder, and the finished file that it is to hold; with none, the folder is emptied. */
export interface DayFile {
  folder: string;
  file?: { name: string; stagedKey: string };
}

export interface Export {
  /** Such as `clean/normalized`. */
  dataset: string;
  format: 'parquet' | 'csv';
  relation: Relation;
  columns: Columns;
  orderBy?: string;
}

export const cleanDataset = ({ source }: Shop): string => `clean/${source}`;
export const normalizedDataset = 'clean/normalized';

export const datasetFolder = (dataset: string): string => `${partsFolder}/${dataset}`;

export function dayFolder(dataset: string, dt: string): string {
  return `${datasetFolder(dataset)}/dt=${dt}`;
}

export async function dataFilesIn(store: Store, folder: string): Promise<StoredObject[]> {
  return (await store.list(folder)).filter(({ key }) => /\/[^./][^/]*\.(parquet|csv)$/.test(key));
}

/** `clean/partsro` gives `clean_partsro`, for staged files. */
const flatName = (dataset: string): string => dataset.replace('/', '_');

/** The rows that an earlier step left in a day's folder. */
export async function scanDay(
  { engine, store }: Context,
  dataset: string,
  dt: string,
  columns: Columns,
): Promise<{ relation: Relation; hasFiles: boolean }> {
  const files = (await dataFilesIn(store, dayFolder(dataset, dt))).map((file) => ({ ...file, partitionValues: {} }));
  const relation = await engine.scan({ store, columns, partitionBy: [], files });
  return { relation, hasFiles: files.length > 0 };
}

/**
 * Writes a relation to one file in the store, under a key that starts with `staging`. Another engine writes Parquet
 * itself; for CSV, its rows first come to this machine.
 */
export async function stageExport(context: Context, staging: string, dt: string, what: Export): Promise<DayFile> {
  const { engine, local, store } = context;
  const { dataset, format, relation, columns, orderBy } = what;
  const selectFrom = (rows: Relation): string => `SELECT ${Object.keys(columns).join(', ')} FROM ${rows}`;
  const staged = (stagedKey: string): DayFile => ({
    folder: dayFolder(dataset, dt),
    file: { name: `part-00000.${format}`, stagedKey },
  });
  let localRows = relation;
  if (engine !== local) {
    const transfer = { store, columns, partitionBy: [], folder: staging, oneFile: format === 'parquet' };
    const files = await engine.writeParquet(transfer, selectFrom(relation));
    if (transfer.oneFile && files[0]) return staged(files[0].key);
    localRows = await local.scan({ ...transfer, files });
  }
  const sql = selectFrom(localRows) + (orderBy ? ` ORDER BY ${orderBy}` : '');
  const path = format === 'csv' ? await writeCsv(local, sql) : local.scratchPath('.parquet');
  if (format === 'parquet') await local.native(`COPY (${sql}) TO ${literal(path)} (${quickParquet})`);
  const stagedKey = `${staging}-${flatName(dataset)}`;
  await store.replaceFromFile(stagedKey, path);
  return staged(stagedKey);
}

export const keyOfDayFile = ({ folder, file }: DayFile): string | undefined => file && `${folder}/${file.name}`;

export async function stagedKeys(store: Store): Promise<Set<string>> {
  return new Set((await store.list(stagingFolder)).map(({ key }) => key));
}

/** Puts the staged files in place and removes the folders' other files. It may be repeated, also by another process. */
export async function moveIntoPlace(store: Store, days: readonly DayFile[]): Promise<void> {
  await mapTogether(days, async (day) => {
    const key = keyOfDayFile(day);
    const stagedKey = day.file?.stagedKey;
    if (key && stagedKey) await moveIfPresent(store, stagedKey, key);
    await store.remove((await dataFilesIn(store, day.folder)).map((old) => old.key).filter((old) => old !== key));
  });
}

/**
 * Reads what the folders hold now, and returns what puts it back. A new file first returns to staging, so that a run
 * which is killed meanwhile can still be finished.
 */
export async function prepareRollback(store: Store, days: readonly DayFile[]): Promise<() => Promise<void>> {
  const oldKeys = (await mapTogether(days, ({ folder }) => dataFilesIn(store, folder))).flat().map(({ key }) => key);
  const old = await mapTogether(oldKeys, async (key) => ({ key, bytes: await store.read(key) }));
  return async () => {
    const staged = await stagedKeys(store);
    for (const day of days) {
      if (day.file && !staged.has(day.file.stagedKey)) await store.move(keyOfDayFile(day)!, day.file.stagedKey);
    }
    for (const { key, bytes } of old) if (bytes) await store.replace(key, bytes);
  };
}

export function filesOfDay(snapshot: Snapshot, dt: string): AddFile[] {
  return partitionFiles(snapshot, (values) => values.dt === dt);
}

export function scanTableDay(engine: Engine, snapshot: Snapshot, dt: string): Promise<Relation> {
  return scanTable(engine, snapshot, { files: filesOfDay(snapshot, dt) });
}

export async function stageRows({ engine }: Context, snapshot: Snapshot, rows: Relation): Promise<readonly AddFile[]> {
  return (await stageAppend(engine, snapshot, { sql: 'SELECT * FROM {{rows}}', params: { rows } })).add;
}

/** A copy of a staged Parquet file that has the table's columns, which is far quicker than writing the rows again. */
export async function stageCopy(
  { store, local }: Context,
  snapshot: Snapshot,
  dt: string,
  stagedKey: string,
): Promise<AddFile[]> {
  const staged = (await store.stat(stagedKey))!;
  const [source] = await store.localPaths([staged]);
  const { rows } = await local.native(`SELECT count(*) FROM read_parquet(${pathLiteral(source!)})`);
  const [key, copy] = [newDataFileKey(snapshot.table.path, { dt }), local.scratchPath('.parquet')];
  await copyFile(source!, copy);
  await store.createFromFile(key, copy);
  const stats = JSON.stringify({ numRecords: rows[0]![0] });
  return [
    {
      path: logPathOf(snapshot, key),
      partitionValues: { dt },
      size: staged.size,
      modificationTime: Date.now(),
      dataChange: true,
      stats,
    },
  ];
}

export async function commitDay(context: Context, base: Snapshot, dt: string, add: readonly AddFile[]): Promise<void> {
  await commit(context, base, { operation: 'parts', add, remove: filesOfDay(base, dt) });
}
