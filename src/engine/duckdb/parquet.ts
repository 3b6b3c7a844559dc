import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Bounds } from '../../lake/files.ts';
import { boundedColumns, newDataFileKey, scannedColumns, setBound } from '../data-files.ts';
import type { LocalEngine, ParquetSource, ParquetTarget, WrittenFile } from '../engine.ts';
import { castList, identifier, literal, noRowsSql } from '../sql.ts';

type ColumnStats = Record<string, { min?: string; max?: string } | undefined>;
type CopyResult = [
  path: string,
  rows: number,
  size: number,
  footer: number,
  ColumnStats,
  Record<string, string | null> | null,
];

/** DuckDB's default dictionaries take a third of the time of a write, and save next to no space. */
export const quickParquet = 'FORMAT parquet, DICTIONARY_SIZE_LIMIT 4096, WRITE_BLOOM_FILTER false';

/** A path as a literal for DuckDB's readers, which would take `*`, `?` and `[` as a pattern. */
export function pathLiteral(path: string): string {
  return literal(path.replace(/[*?[]/g, '[$&]'));
}

export async function scanSql(source: ParquetSource): Promise<string> {
  const { store, files, partitionBy, mixedSchemas } = source;
  const columns = scannedColumns(source);
  if (files.length === 0) return noRowsSql(columns, 'duckdb');

  // The log is the authority on partition values; folder names are only a convention.
  const perFile = (values: (string | null)[]): string =>
    new Set(values).size === 1 ? literal(values[0]) : `[${literal(values)}][CAST(file_index AS BIGINT) + 1]`;
  const valueOf = (name: string): string => {
    if (partitionBy.includes(name)) return perFile(files.map((file) => file.partitionValues[name] || null));
    return name === '_file' ? perFile(files.map((file) => basename(file.key))) : identifier(name);
  };
  const paths = (await store.localPaths([...files])).map(pathLiteral).join(', ');
  const reader = `read_parquet([${paths}], hive_partitioning = false, union_by_name = ${Boolean(mixedSchemas)})`;
  const from = mixedSchemas
    ? `(SELECT *, file_index FROM ${reader} UNION ALL BY NAME ${noRowsSql(columns, 'duckdb')})`
    : reader;
  return `SELECT ${castList(columns, 'duckdb', valueOf)} FROM ${from}`;
}

/** Writes to the scratch folder first, so that a file reaches the store whole or not at all. */
export async function writeParquet(engine: LocalEngine, target: ParquetTarget, sql: string): Promise<WrittenFile[]> {
  const { store, folder, splitBy, onlyPartition = {} } = target;
  const varies = (name: string): boolean => !(name in onlyPartition);
  const columns = Object.fromEntries(Object.entries(target.columns).filter(([name]) => varies(name)));
  const partitionBy = target.partitionBy.filter(varies);
  const groups = [...partitionBy.map((name) => identifier(name)), ...(splitBy ? ['_split'] : [])];
  const scratch = engine.scratchPath();
  const select = `SELECT ${castList(columns, 'duckdb')}${splitBy ? `, ${splitBy} AS _split` : ''} FROM (${sql}\n)`;
  const layout = groups.length > 0 ? `, PARTITION_BY (${groups.join(', ')})` : '';
  try {
    const { rows } = await engine.native(
      `COPY (${select}) TO ${literal(scratch)} (${quickParquet}, RETURN_STATS${layout})`,
    );
    const results = (rows as unknown as CopyResult[]).filter(([, rowCount]) => rowCount > 0);
    return await Promise.all(
      results.map(async ([path, rowCount, size, , stats, partitions]) => {
        const known = { ...partitions, ...onlyPartition };
        const partitionValues = Object.fromEntries(target.partitionBy.map((name) => [name, known[name] || null]));
        const key = newDataFileKey(folder, partitionValues);
        await store.createFromFile(key, path);
        return { key, size, modifiedAt: Date.now(), partitionValues, rows: rowCount, ...boundsOf(target, stats) };
      }),
    );
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function boundsOf(target: ParquetTarget, stats: ColumnStats): { minValues: Bounds; maxValues: Bounds } {
  const bounds = { minValues: {}, maxValues: {} };
  for (const column of boundedColumns(target)) {
    const { min, max } = stats[column.path.map((name) => identifier(name)).join('.')] ?? {};
    setBound(bounds.minValues, column, min, 'min');
    setBound(bounds.maxValues, column, max, 'max');
  }
  return bounds;
}
