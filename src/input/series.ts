import { type Cells, isBlank } from './source.ts';

/** A file with a column per day. Fields are positions in the spec. */
export interface Series {
  timeField: number;
  pointOf(column: string): { field: number; time: number } | undefined;
}

/** A row for each time at which the record has a value; the record's own row if it has none. */
export function seriesRows(series: Series, cells: Cells, columns: readonly string[], values: Cells): Cells[] {
  const rows = new Map<number, Cells>();
  for (const [at, column] of columns.entries()) {
    const point = series.pointOf(column);
    if (!point || isBlank(values[at])) continue;
    if (!rows.has(point.time)) rows.set(point.time, cells.with(series.timeField, String(point.time)));
    rows.get(point.time)![point.field] = values[at]!;
  }
  return rows.size > 0 ? [...rows.values()] : [cells];
}
