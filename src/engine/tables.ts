// Reading and staging a table's rows. Nothing here changes a table: `commit` does, with what these return.
import { basename } from 'node:path';
import type { AddFile } from '../lake/actions.ts';
import { checkWritable, type Staged } from '../lake/commit.ts';
import { countRows, keyOf, logPathOf } from '../lake/files.ts';
import { dataFileName } from '../lake/ownership.ts';
import { hasMixedSchemas, readableColumns, type Snapshot, storedPartitionBy } from '../lake/snapshot.ts';
import type { Engine, LocalEngine, Relation } from './engine.ts';
import { identifier, type Params } from './sql.ts';

export interface ScanOptions {
  /** Some of the snapshot's files, where the others are known not to matter. */
  files?: readonly AddFile[];
  withFileName?: boolean;
}

/** New rows: a query that has the table's columns, by name. */
export interface Rows {
  sql: string;
  params?: Params;
  /** See `ParquetTarget.splitBy`. */
  splitBy?: string;
  /** See `ParquetTarget.onlyPartition`. */
  onlyPartition?: Record<string, string>;
}

export interface Replacement extends Pick<Rows, 'sql' | 'params'> {
  /** See `ParquetTarget.splitBy`. A function is given the number of rows to write. */
  splitBy?: string | ((rows: number) => string);
  /** Picks the stored rows to remove, which it calls `old`: `old.id IN (SELECT id FROM {{changed}})`. */
  where: string;
  /** The files that may hold such rows; all by default. */
  candidates?: readonly AddFile[];
  /** Nearly every candidate holds such rows, so finding out which would cost more than it saves. */
  rewritesCandidates?: boolean;
  /** About how many new rows there are. With the rewritten ones, they count towards `splitAbove`. */
  rowCount?: number;
  /** The number of rows above which `splitBy` applies; `rowsPerFile` by default. */
  splitAbove?: number;
}

/** Below this many rows, one file is quicker to read and rewrite than several. */
export const rowsPerFile = 250_000;

/** A snapshot's rows, as a relation. */
export async function scanTable(engine: Engine, snapshot: Snapshot, options: ScanOptions = {}): Promise<Relation> {
  const { files = snapshot.files, withFileName } = options;
  return engine.scan({
    store: snapshot.store,
    columns: readableColumns(snapshot),
    partitionBy: storedPartitionBy(snapshot),
    files: files.map((file) => ({
      key: keyOf(snapshot, file),
      size: file.size,
      modifiedAt: file.modificationTime,
      partitionValues: file.partitionValues ?? {},
    })),
    withFileName,
    // Another program may leave out the columns that it has no value for, even in a table of ours.
    mixedSchemas: hasMixedSchemas(snapshot) || files.some(({ path }) => !dataFileName.test(basename(path))),
  });
}

/** For SQL that a user wrote, which calls a table by its name. */
export async function nameTable(local: LocalEngine, snapshot: Snapshot): Promise<void> {
  const rows = await scanTable(local, snapshot);
  await local.native(`CREATE OR REPLACE VIEW ${identifier(snapshot.table.name)} AS FROM ${rows}`);
}

/** The table as it would be after the change, for reading it before it is committed. */
export function withStaged(snapshot: Snapshot, { add, remove }: Staged): Snapshot {
  const removed = new Set(remove.map((file) => file.path));
  return { ...snapshot, files: [...snapshot.files.filter((file) => !removed.has(file.path)), ...add] };
}

export async function stageAppend(engine: Engine, snapshot: Snapshot, rows: Rows): Promise<Staged> {
  checkWritable(snapshot);
  const { sql, params, splitBy, onlyPartition } = rows;
  const { path: folder, columns, partitionBy = [] } = snapshot.table;
  const written = await engine.writeParquet(
    { store: snapshot.store, folder, columns, partitionBy, splitBy, onlyPartition },
    sql,
    params,
  );
  const add = written.map(({ key, partitionValues, size, modifiedAt, rows, minValues, maxValues }) => ({
    path: logPathOf(snapshot, key),
    partitionValues,
    size,
    modificationTime: modifiedAt,
    dataChange: true,
    stats: JSON.stringify({ numRecords: rows, minValues, maxValues }),
  }));
  return { add, remove: [] };
}

/** The rows take the place of whole files: of all by default, or of one partition's. */
export async function stageOverwrite(
  engine: Engine,
  snapshot: Snapshot,
  rows: Rows,
  remove = snapshot.files,
): Promise<Staged> {
  return { ...(await stageAppend(engine, snapshot, rows)), remove };
}

/** Removes some rows and adds others, rewriting only the files that held the removed ones. */
export async function stageReplace(engine: Engine, snapshot: Snapshot, replacement: Replacement): Promise<Staged> {
  const { where, sql, params, candidates = snapshot.files, rowCount = 0, splitAbove = rowsPerFile } = replacement;
  const isKnown = candidates.length === 0 || replacement.rewritesCandidates;
  const affected = isKnown ? candidates : await findAffected(engine, snapshot, { ...replacement, candidates });
  const rows = (countRows(affected) ?? 0) + rowCount;
  const layout = rows > splitAbove ? replacement.splitBy : undefined;
  const splitBy = typeof layout === 'function' ? layout(rows) : layout;
  if (affected.length === 0) return stageAppend(engine, snapshot, { sql, params, splitBy });

  const stored = await scanTable(engine, snapshot, { files: affected });
  const columns = Object.keys(snapshot.table.columns)
    .map((name) => identifier(name))
    .join(', ');
  const merged = `SELECT ${columns} FROM ${stored} AS old WHERE (${where}\n) IS NOT TRUE
    UNION ALL SELECT ${columns} FROM (${sql}\n) AS fresh_rows`;
  return stageOverwrite(engine, snapshot, { sql: merged, params, splitBy }, affected);
}

/** The files of the partitions for which `test` holds. */
export function partitionFiles(snapshot: Snapshot, test: (values: AddFile['partitionValues']) => boolean): AddFile[] {
  return snapshot.files.filter((file) => test(file.partitionValues));
}

async function findAffected(
  engine: Engine,
  snapshot: Snapshot,
  { where, params, candidates }: Replacement & { candidates: readonly AddFile[] },
): Promise<AddFile[]> {
  const stored = await scanTable(engine, snapshot, { files: candidates, withFileName: true });
  const found = await engine.query<{ _file: string }>(
    `SELECT DISTINCT _file FROM ${stored} AS old WHERE ${where}`,
    params,
  );
  const names = new Set(found.map((row) => row._file));
  return candidates.filter((file) => names.has(basename(keyOf(snapshot, file))));
}
