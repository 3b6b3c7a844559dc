import { PipelineError } from '../runtime/errors.ts';
import type { AddFile } from './actions.ts';
import type { Snapshot } from './snapshot.ts';

/** Bounds by column, nested as structs are. Dates and timestamps are ISO text. */
export interface Bounds {
  [column: string]: number | string | Bounds;
}

export interface FileStats {
  numRecords?: number;
  minValues?: Bounds;
  maxValues?: Bounds;
}

/** The store key of a file that the log names. Log paths are URIs. */
export function keyOf({ table, store }: Snapshot, { path }: { path: string }): string {
  if (/^([a-z][a-z0-9]*:)?\//i.test(path)) {
    throw new PipelineError(
      `${store.locate(table.path)} refers to ${path}, outside its folder. Make a deep copy of the table.`,
    );
  }
  return (table.path ? `${table.path}/` : '') + decodeURIComponent(path);
}

/** The inverse of `keyOf`. */
export function logPathOf({ table }: Snapshot, key: string): string {
  const parts = key.slice(table.path.length + 1).split('/');
  return parts.map((part) => encodeURIComponent(part).replaceAll('%3D', '=')).join('/');
}

export function statsOf(file: AddFile): FileStats {
  return file.stats ? (JSON.parse(file.stats) as FileStats) : {};
}

/** The file without the bounds of some columns. */
export function withoutBounds(file: AddFile, columns: readonly string[] = []): AddFile {
  if (columns.length === 0 || !file.stats) return file;
  const stats = statsOf(file);
  for (const column of columns) {
    const path = column.split('.');
    const name = path.pop()!;
    for (const bounds of [stats.minValues, stats.maxValues])
      delete path.reduce((inner, step) => inner?.[step] as Bounds | undefined, bounds)?.[name];
  }
  return { ...file, stats: JSON.stringify(stats) };
}

/** The row count that the log gives, or undefined when some file has no statistics. */
export function countRows(files: readonly AddFile[]): number | undefined {
  const total = files.reduce((sum, file) => sum + (statsOf(file).numRecords ?? NaN), 0);
  return Number.isNaN(total) ? undefined : total;
}

/**
 * The files that may hold a value of `column` (`a.b` inside a struct) from `min` to `max`, inclusive.
 * Dates and timestamps are compared as milliseconds. A file without bounds may hold anything.
 */
export function filesInRange(files: readonly AddFile[], column: string, min: number, max = Infinity): AddFile[] {
  const boundIn = (bounds?: Bounds): number => {
    const bound = column.split('.').reduce<unknown>((inner, name) => (inner as Bounds | undefined)?.[name], bounds);
    return typeof bound === 'string' ? Date.parse(bound) : typeof bound === 'number' ? bound : NaN;
  };
  return files.filter((file) => {
    const { minValues, maxValues } = statsOf(file);
    return !(boundIn(maxValues) < min || boundIn(minValues) > max);
  });
}
