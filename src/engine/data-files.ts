// What every engine must agree on about a table's Parquet files: their names, columns and bounds.
import { randomUUID } from 'node:crypto';
import type { Bounds } from '../lake/files.ts';
import { type Columns, columnsOf } from '../lake/schema.ts';
import { isDay } from '../runtime/time.ts';
import type { ParquetSource, ParquetTarget } from './engine.ts';

const boundedTypes = ['long', 'integer', 'date', 'timestamp'] as const;

export interface BoundedColumn {
  path: string[];
  type: (typeof boundedTypes)[number];
}

/** A key for a new data file. `dataFileName` in lake/ownership.ts knows our files by this form. */
export function newDataFileKey(folder: string, partitionValues: Record<string, string | null>): string {
  return `${folder}/${partitionFolder(partitionValues)}part-${randomUUID()}.parquet`;
}

/** The columns that a scan of the source gives. */
export function scannedColumns({ columns, withFileName }: ParquetSource): Columns {
  return withFileName ? { ...columns, _file: 'string' } : columns;
}

/** Hive's convention, with a trailing slash; empty for an unpartitioned table. */
export function partitionFolder(values: Record<string, string | null>): string {
  const escape = (value: string): string => encodeURIComponent(value).replaceAll('*', '%2A');
  return Object.entries(values)
    .map(([name, value]) => `${name}=${value === null ? '__HIVE_DEFAULT_PARTITION__' : escape(value)}/`)
    .join('');
}

/** A wrong bound silently hides rows, so text (truncation) and floats (NaN) get none. */
export function boundedColumns({
  columns,
  partitionBy,
}: Pick<ParquetTarget, 'columns' | 'partitionBy'>): BoundedColumn[] {
  const within = (inner: Columns, parent: string[]): BoundedColumn[] =>
    Object.entries(inner).flatMap(([name, type]) => {
      const path = [...parent, name];
      if (typeof type !== 'string') return type.type === 'struct' ? within(columnsOf(type), path) : [];
      const bounded = boundedTypes.find((candidate) => candidate === type);
      return bounded ? [{ path, type: bounded }] : [];
    });
  return within(columns, []).filter(({ path }) => !partitionBy.includes(path[0]!));
}

/** Records a bound given as text (timestamps in UTC), unless it cannot be written exactly. */
export function setBound(
  bounds: Bounds,
  { path, type }: BoundedColumn,
  text: string | undefined,
  end: 'min' | 'max',
): void {
  const bound = text === undefined ? undefined : parseBound(text, type, end);
  if (bound === undefined) return;
  let parent = bounds;
  for (const name of path.slice(0, -1)) {
    parent[name] ??= {};
    parent = parent[name] as Bounds;
  }
  parent[path.at(-1)!] = bound;
}

function parseBound(text: string, type: BoundedColumn['type'], end: 'min' | 'max'): number | string | undefined {
  if (type === 'date') return isDay(text) ? text : undefined;
  if (type !== 'timestamp') return Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
  const [, day, time, fraction = ''] =
    /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(?:\.(\d+))?(?:\+00|Z)?$/.exec(text) ?? [];
  if (!day) return undefined;
  // The log holds milliseconds, so finer bounds are rounded outwards.
  const roundUp = end === 'max' && /[1-9]/.test(fraction.slice(3)) ? 1 : 0;
  return new Date(Date.parse(`${day}T${time}.${fraction.padEnd(3, '0').slice(0, 3)}Z`) + roundUp).toISOString();
}
