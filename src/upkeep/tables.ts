import type { Table } from '../lake/schema.ts';
import { usageError } from '../runtime/errors.ts';
import { rejectsTable } from '../steps/rejects.ts';
import type { Context } from '../engine/context.ts';
import { pipelines } from '../pipelines/index.ts';

/** Every table that `query`, `status` and upkeep know by name. */
export const tables: readonly Table[] = [...pipelines.flatMap((pipeline) => pipeline.tables), rejectsTable];

/** The table that a user named. */
export function findTable(name: string): Table {
  const table = tables.find((candidate) => candidate.name === name.toLowerCase());
  if (!table)
    throw usageError(`There is no table ${name}. The tables are: ${tables.map((known) => known.name).join(', ')}.`);
  return table;
}

/** Gives the pipelines' warnings to a reader. `places` are the paths of tables, or SQL that may name files. */
export async function warnBeforeRead(context: Context, places: string[]): Promise<void> {
  for (const { beforeRead } of pipelines) {
    if (beforeRead && places.some((place) => place.includes(beforeRead.folder))) await beforeRead.warn(context);
  }
}
