import type { Table } from '../lake/schema.ts';
import { usageError } from '../runtime/errors.ts';
import { goneTable } from '../pipelines/kpop/fetch/tables.ts';
import { bicycleTables } from '../pipelines/bicycle/tables.ts';
import { forecastsTable } from '../pipelines/kpop/forecast/table.ts';
import { kpopTables } from '../pipelines/kpop/tables.ts';
import { runsTable } from '../pipelines/kpop/train/runs-table.ts';
import { metricsTable } from '../pipelines/metrics/tables.ts';
import { partsTables } from '../pipelines/parts/tables.ts';
import { rejectsTable } from '../steps/rejects.ts';
import { reviewTables } from '../pipelines/review/tables.ts';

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
