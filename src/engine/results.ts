import type { Value } from './engine.ts';

/** A result, or one batch of it, with each row's values in the order of `columns`. */
export interface ResultSet {
  columns: string[];
  rows: Value[][];
}

export function rowObjects<Result>({ columns, rows }: ResultSet): Result[] {
  return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])) as Result);
}
