import type { Bounds } from '../lake/files.ts';
import type { Columns } from '../lake/schema.ts';
import type { Store, StoredObject } from '../lake/store.ts';
import type { Relation } from './relation.ts';
import type { Params } from './sql.ts';

/**
 * A value from a result. Integers and decimals are numbers (a bigint only past 2^53), dates are YYYY-MM-DD,
 * timestamps are ISO text in UTC, and structs and maps are objects.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | { [key: string]: Value };
export type Row = Record<string, Value>;

/** Rows that TypeScript holds, in column order. Dates go in as YYYY-MM-DD and timestamps as milliseconds. */
export type RowBatch = readonly (readonly unknown[])[];

export interface ParquetFile extends StoredObject {
  partitionValues: Record<string, string | null>;
}

export interface ParquetSource {
  store: Store;
  columns: Columns;
  partitionBy: readonly string[];
  files: readonly ParquetFile[];
  /** Adds the column `_file`: the file's name, without its folder. */
  withFileName?: boolean;
  /** The files may lack some columns, as in a table whose schema another program has changed. */
  mixedSchemas?: boolean;
}

export interface ParquetTarget {
  store: Store;
  /** Files go below this folder under names of their own, in `column=value` subfolders when partitioned. */
  folder: string;
  /** The query's columns of these names are cast to these types. */
  columns: Columns;
  partitionBy: readonly string[];
  /** The partition of every row, where it is known. The rows then need no sorting into partitions. */
  onlyPartition?: Record<string, string>;
  /** An SQL expression: rows with different values go to different files, so that later reads can skip some. */
  splitBy?: string;
  /** With neither partitions nor `splitBy`: one file, however many rows there are. */
  oneFile?: boolean;
}

export interface WrittenFile extends ParquetFile {
  rows: number;
  minValues: Bounds;
  maxValues: Bounds;
}

export type { Relation };

export interface Materialized {
  relation: Relation;
  rows: number;
}

/** Runs the project's SQL (see sql.ts) over relations. A relation lasts until the engine that defined it is closed. */
export interface Engine {
  readonly kind: 'duckdb' | 'spark';
  /** For small results. */
  query<Result = Row>(sql: string, params?: Params): Promise<Result[]>;
  /** A large result, a batch at a time. Other calls may be made while it is open. */
  stream<Result extends unknown[] = Value[]>(sql: string, params?: Params): AsyncIterable<Result[]>;
  /** A query that runs again wherever it is read. */
  view(sql: string, params?: Params): Promise<Relation>;
  /** A query's result, computed once. */
  materialize(sql: string, params?: Params): Promise<Materialized>;
  /** Rows that come from TypeScript. */
  load(columns: Columns, batches: Iterable<RowBatch> | AsyncIterable<RowBatch>): Promise<Relation>;
  /** The rows of some Parquet files; with no files, an empty relation with the same columns. */
  scan(source: ParquetSource): Promise<Relation>;
  /** Writes a query's rows to new files, which no table knows until `lake/` commits them. No rows, no files. */
  writeParquet(target: ParquetTarget, sql: string, params?: Params): Promise<WrittenFile[]>;
  /** The same engine, whose `close` frees only the relations defined through it. Prefer `withScope`. */
  openScope(): this;
  close(): Promise<void>;
}

/** The embedded engine, which also reads and writes files on this machine. */
export interface LocalEngine extends Engine {
  /** Runs DuckDB's own SQL as written, with no expansion. */
  native(sql: string): Promise<{ columns: string[]; rows: Value[][] }>;
  /** A fresh path in a scratch folder that is removed on `close`. */
  scratchPath(suffix?: string): string;
  /**
   * Gives each statement of `work` half of the cores, or all. Half suits statements that overlap or that read one row
   * group: DuckDB's idle threads spin, and those that share a statement each build a hash table of their own.
   */
  withCores<Result>(share: 'half' | 'all', work: () => Promise<Result>): Promise<Result>;
}

/** Frees what `work` defines through `scratch` when it ends. What it defines through `engine` stays. */
export async function withScope<Scoped extends Engine, Result>(
  engine: Scoped,
  work: (scratch: Scoped) => Promise<Result>,
): Promise<Result> {
  const scratch = engine.openScope();
  try {
    return await work(scratch);
  } finally {
    await scratch.close();
  }
}

/** A result, or one batch of it, with each row's values in the order of `columns`. */
export interface ResultSet {
  columns: string[];
  rows: Value[][];
}

export function rowObjects<Result>({ columns, rows }: ResultSet): Result[] {
  // Copying an object of the right shape is several times quicker than building each from its entries.
  const blank: Row = Object.fromEntries(columns.map((name) => [name, null]));
  return rows.map((row) => {
    const object = { ...blank };
    for (let at = 0; at < columns.length; at++) object[columns[at]!] = row[at]!;
    return object as Result;
  });
}
