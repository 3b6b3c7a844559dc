import type { Table } from '../lake/schema.ts';
import { usageError } from '../runtime/errors.ts';
import { goneTable } from './kpop/fetch/tables.ts';
import { bicycleTables } from './bicycle/tables.ts';
import { forecastsTable } from './kpop/forecast/table.ts';
import { kpopTables } from './kpop/tables.ts';
import { runsTable } from './kpop/train/runs-table.ts';
import { metricsTable } from './metrics/tables.ts';
import { partsTables } from './parts/tables.ts';
import { rejectsTable } from './rejects.ts';
import { reviewTables } from './review/tables.ts';

/** Every table that `query`, `status` and upkeep know by name. Keep what is imported here light. */
export const tables: readonly Table[] = [
  ...kpopTables,
  runsTable,
  forecastsTable,
  ...reviewTables,
  ...bicycleTables,
  goneTable,
  ...partsTables,
  metricsTable,
  // Shared by all pipelines.
  rejectsTable,
];

/** The table that a user named. */
export function findTable(name: string): Table {
  const table = tables.find((candidate) => candidate.name === name.toLowerCase());
  if (!table)
    throw usageError(`There is no table ${name}. The tables are: ${tables.map((known) => known.name).join(', ')}.`);
  return table;
}
