import type { Context } from '../engine/context.ts';
import type { Value } from '../engine/engine.ts';
import { scanTable } from '../engine/tables.ts';
import { openTable, type Snapshot } from '../lake/snapshot.ts';
import { messageOf, PipelineError, usageError } from '../runtime/errors.ts';
import { findTable, tables } from './tables.ts';

export interface QueryOptions {
  /** Older versions to read, by table name. */
  version?: Record<string, string>;
  /** Other Delta tables: their folders or s3:// URLs, by name. */
  table?: Record<string, string>;
}

/** Runs a user's DuckDB SQL over the tables that it names. */
export async function runQuery(
  context: Context,
  sql: string,
  options: QueryOptions,
): Promise<{ columns: string[]; rows: Value[][] }> {
  const versions = parseVersions(options);
  const listsTables = /^\s*(show|describe)\s*(all\s+)?(tables)?\s*;?\s*$|information_schema/i.test(sql);
  const named = new Set(sql.toLowerCase().match(/\w+/g));
  const wanted = tables.filter(({ name }) => (listsTables || named.has(name)) && !options.table?.[name]);
  const snapshots = await Promise.all([
    ...wanted.map((table) => openTable(context.store, table, versions.get(table.name))),
    ...Object.entries(options.table ?? {}).map(([name, place]) => openOther(context, name, place, versions.get(name))),
  ]);
  for (const snapshot of snapshots) await scanTable(context.local, snapshot);

  try {
    return await context.local.native(sql);
  } catch (error) {
    const missing = /Table with name (.+?) does not exist/.exec(messageOf(error))?.[1];
    if (missing)
      throw new PipelineError(
        `There is no table ${missing}. The tables are: ${tables.map(({ name }) => name).join(', ')}.`,
      );
    throw new PipelineError(`The query failed: ${messageOf(error).split(/\n+LINE \d/)[0]}`, undefined, {
      cause: error,
    });
  }
}

function parseVersions({ version = {}, table = {} }: QueryOptions): Map<string, number> {
  return new Map(
    Object.entries(version).map(([name, text]) => {
      if (!/^\d+$/.test(text))
        throw usageError(`--version ${name}=${text} is no version number. See \`pipeline history ${name}\`.`);
      return [name in table ? name : findTable(name).name, Number(text)];
    }),
  );
}

async function openOther(context: Context, name: string, place: string, version?: number): Promise<Snapshot> {
  const snapshot = await openTable(await context.openStore(place), { name, path: '', columns: {} }, version);
  if (snapshot.version < 0)
    throw new PipelineError(`${place} is not a Delta table: it has no _delta_log. Check the path.`);
  return snapshot;
}
