// A table as plain Parquet files in Hive-style folders, for readers that know nothing of Delta.
import { sep } from 'node:path';
import type { Context } from '../engine/context.ts';
import { partitionFolder } from '../engine/data-files.ts';
import { localStore } from '../lake/local-store.ts';
import type { Columns, Table } from '../lake/schema.ts';
import { readableColumns, storedPartitionBy } from '../lake/snapshot.ts';
import type { Store } from '../lake/store.ts';
import { PipelineError, usageError } from '../runtime/errors.ts';
import { mapInParallel } from '../runtime/parallel.ts';
import { tables } from './tables.ts';
import { scanWritten } from './export.ts';

export interface ExportedFolder {
  rows: number;
  files: number;
  /** Files of an earlier export that this one has no rows for. */
  removed: number;
  partition_by: readonly string[];
}

const uploadWidth = 8;

/** File names repeat from one export to the next, so each replaces the earlier file and no row is there twice. */
export async function exportFolder(
  context: Context,
  table: Table,
  out: string,
  partitionColumns?: string[],
): Promise<ExportedFolder> {
  const { local } = context;
  const { snapshot, stored } = await scanWritten(context, table);
  const columns = readableColumns(snapshot);
  const partitionBy = partitionColumns ?? storedPartitionBy(snapshot);
  checkPartitions(table, columns, partitionBy);
  const target = await context.openStore(out);
  checkOutsideTables(context.store, target);
  const earlier = await earlierExport(target, table);

  const scratch = localStore(local.scratchPath());
  const layout = { store: scratch, folder: table.name, columns, partitionBy };
  const written = await local.writeParquet(layout, `SELECT * FROM ${stored}`);
  const filesInFolder = new Map<string, number>();
  const files = written.map(({ key, partitionValues }) => {
    const folder = partitionFolder(partitionValues);
    const number = filesInFolder.get(folder) ?? 0;
    filesInFolder.set(folder, number + 1);
    return { path: scratch.locate(key), key: `${folder}${table.name}-export-${number}.parquet` };
  });

  const keys = new Set(files.map(({ key }) => key));
  const outdated = earlier.filter((key) => !keys.has(key));
  await target.remove(outdated);
  await target.makeFolder('');
  await mapInParallel(files, uploadWidth, ({ key, path }) => target.replaceFromFile(key, path));
  const rows = written.reduce((sum, file) => sum + file.rows, 0);
  return { rows, files: files.length, removed: outdated.length, partition_by: partitionBy };
}

function checkPartitions(table: Table, columns: Columns, partitionBy: readonly string[]): void {
  const usable = Object.keys(columns).filter((name) => typeof columns[name] === 'string' && columns[name] !== 'binary');
  const wrong = partitionBy.find((name) => !usable.includes(name));
  if (wrong !== undefined)
    throw usageError(`${table.name} cannot be partitioned by "${wrong}". Choose from: ${usable.join(', ')}.`);
}

function checkOutsideTables(lake: Store, target: Store): void {
  const folderOf = (store: Store, key: string): string => store.locate(key) + (store.kind === 'local' ? sep : '/');
  const holder = tables.find(({ path }) => folderOf(target, '').startsWith(folderOf(lake, path)));
  if (holder) throw usageError(`${target.locate('')} is inside the table ${holder.name}. Give another --out.`);
}

/** The keys of this table's last export. A reader takes every file in the folder, so any other file is refused. */
async function earlierExport(target: Store, table: Table): Promise<string[]> {
  const ours = new RegExp(`^([^/=]+=[^/]*/)*${table.name}-export-\\d+\\.parquet$`);
  const isSkippedByReaders = (key: string): boolean =>
    /(^|\/)[._]|\$folder\$$/.test(key) && !key.includes('_delta_log/');
  const keys = (await target.list('')).map(({ key }) => key);
  const other = keys.find((key) => !ours.test(key) && !isSkippedByReaders(key));
  if (other !== undefined) {
    throw new PipelineError(
      `${target.locate('')} holds ${other}, which is not from an export of ${table.name}. Nothing was written. Give --out a folder of its own.`,
    );
  }
  return keys.filter((key) => ours.test(key));
}
