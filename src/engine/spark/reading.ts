// The plans by which Spark reads files, and rows that TypeScript holds.
import { basename } from 'node:path';
import type { Columns, DataType } from '../../lake/schema.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { scannedColumns } from '../data-files.ts';
import type { ParquetSource, Relation, RowBatch } from '../engine.ts';
import { castList, identifier, literal, typeName } from '../sql.ts';
import { type Message, relations } from './plans.ts';

export interface ClusterFiles {
  format: 'parquet' | 'text' | 'binaryFile';
  /** Absolute paths or s3:// URLs. */
  locations: string[];
  /** Expressions in Spark's own SQL, which may use `_metadata`. */
  select: string[];
  columns?: Columns;
  options?: Record<string, string>;
}

export const quoted = (name: string): string => identifier(name, 'spark');

/** How Hadoop names a location. Without `file:`, a cluster would look for the path on its own file system. */
export function hadoopPath(location: string): string {
  return location.startsWith('s3://') ? location.replace('s3:', 's3a:') : `file://${location}`;
}

export function readFiles({ format, locations, select, columns, options }: ClusterFiles): Message {
  // Spark would take `[1]` in a path as a glob, and a folder such as `day=1` as a partition column.
  const paths = locations.map((location) => hadoopPath(location).replace(/[{}[\]*?\\]/g, '\\$&'));
  const files = relations.read(
    format,
    paths,
    { recursiveFileLookup: 'true', ...options },
    columns && schemaOf(columns),
  );
  return relations.select(files, select);
}

/** The files' own columns, and `_file`. */
export function parquetFiles({ store, files, columns, partitionBy }: ParquetSource): Message {
  const stored = Object.fromEntries(Object.entries(columns).filter(([name]) => !partitionBy.includes(name)));
  const locations = files.map(({ key }) => store.locate(key));
  const name = "url_decode(replace(_metadata.file_name, '+', '%2B')) AS _file";
  return readFiles({ format: 'parquet', locations, columns: stored, select: ['*', name] });
}

/** The source's rows, from the relation of `parquetFiles`. The log is the authority on partition values. */
export function scanSql(source: ParquetSource, relation: Relation): string {
  const { files, partitionBy } = source;
  const columns = scannedColumns(source);
  if (partitionBy.length === 0) return `SELECT ${castList(columns, 'spark')} FROM ${relation}`;

  const rows = files.map(({ key, partitionValues }) => [
    basename(key),
    ...partitionBy.map((name) => partitionValues[name] || null),
  ]);
  if (new Set(rows.map(([name]) => name)).size < rows.length) {
    throw new PipelineError(
      `Files beside ${source.store.locate(files[0]!.key)} share a name. Read this table with --engine duckdb.`,
    );
  }
  if (new Set(rows.map((row) => JSON.stringify(row.slice(1)))).size === 1) {
    const valueOf = (name: string): string =>
      partitionBy.includes(name) ? literal(rows[0]![partitionBy.indexOf(name) + 1], 'spark') : quoted(name);
    return `SELECT ${castList(columns, 'spark', valueOf)} FROM ${relation}`;
  }
  const partitions = Object.fromEntries(['_file', ...partitionBy].map((name) => [name, 'string' as const]));
  return `SELECT /*+ BROADCAST(_partitions) */ ${castList(columns, 'spark')}
    FROM ${relation} JOIN (${rowsSql(partitions, jsonRows(partitions, rows))}) AS _partitions USING (_file)`;
}

/** A few rows as one JSON literal, which Spark plans far faster than a VALUES list. */
export function rowsSql(columns: Columns, rows: string[]): string {
  const json = literal(`[${rows.join(',')}]`, 'spark');
  const type = literal(`ARRAY<STRUCT<${schemaOf(columns)}>>`, 'spark');
  return `SELECT inline(from_json(${json}, ${type}, map('mode', 'FAILFAST')))`;
}

export function jsonRows(columns: Columns, batch: RowBatch): string[] {
  const entries = Object.entries(columns);
  return batch.map(
    (row) => `{${entries.map(([name, type], at) => `${JSON.stringify(name)}:${jsonValue(row[at], type)}`).join(',')}}`,
  );
}

function jsonValue(value: unknown, type: DataType): string {
  if (value === null || value === undefined) return 'null';
  if (type === 'timestamp') return `"${new Date(value as number).toISOString()}"`;
  if (type === 'binary') return `"${Buffer.from(value as Uint8Array).toString('base64')}"`;
  if (type === 'string' || type === 'date') return JSON.stringify(String(value));
  return typeof type === 'string' ? String(value) : JSON.stringify(value);
}

function schemaOf(columns: Columns): string {
  return Object.entries(columns)
    .map(([name, type]) => `${quoted(name)} ${typeName(type, 'spark')}`)
    .join(', ');
}
