import type { Context } from '../engine/context.ts';
import type { NativeResult } from '../engine/duckdb/engine.ts';
import { nameTable } from '../engine/tables.ts';
import { openTable, type Snapshot } from '../lake/snapshot.ts';
import { messageOf, PipelineError, usageError } from '../runtime/errors.ts';
import { findTable, tables, warnBeforeRead } from './tables.ts';

export interface QueryOptions {
  /** Older versions to read, by table name. */
  version?: Record<string, string>;
  /** Other Delta tables: their folders or s3:// URLs, by name. */
  table?: Record<string, string>;
}

const changingStatements = ['CREATE', 'INSERT', 'UPDATE', 'DELETE', 'MERGE_INTO', 'ALTER', 'DROP'];
/** Statements through which a script can write a file of its own. */
const savingStatement = /(^|;)(\s|--.*\n|\/\*.*?\*\/)*(copy|export|attach)\b/i;
const howToSave = "To keep a result, use --csv, or COPY (SELECT …) TO 'file.parquet'.";

/** Runs a user's DuckDB SQL over the tables that it names. */
export async function runQuery(context: Context, sql: string, options: QueryOptions): Promise<NativeResult> {
  const versions = parseVersions(options);
  const listsTables = /^\s*(show|describe)\s*(all\s+)?(tables)?\s*;?\s*$|information_schema/i.test(sql);
  const named = new Set(sql.toLowerCase().match(/\w+/g));
  const wanted = tables.filter(({ name }) => (listsTables || named.has(name)) && !options.table?.[name]);
  const snapshots = await Promise.all([
    ...wanted.map((table) => openTable(context.store, table, versions.get(table.name))),
    ...Object.entries(options.table ?? {}).map(([name, place]) => openOther(context, name, place, versions.get(name))),
  ]);
  await warnBeforeRead(context, [sql, ...wanted.map(({ path }) => path)]);
  for (const snapshot of snapshots) await nameTable(context.local, snapshot);

  const result = await context.local.nativeBatches(sql).catch((error: unknown) => Promise.reject(explain(error)));
  if (savingStatement.test(sql)) return result;
  // DuckDB answers with the first statement that gives rows, so here none did.
  if (changingStatements.includes(result.statement)) {
    throw usageError(
      `query only reads the lake, so this ${result.statement.split('_')[0]} saved nothing. ${howToSave}`,
    );
  }
  if (/\bcreate\s+(or\s+replace\s+)?table\b.*;/is.test(sql))
    context.log.warn(`a table that a query creates is gone when the command ends. ${howToSave}`);
  return result;
}

function explain(error: unknown): PipelineError {
  const message = messageOf(error);
  const missing = /Table with name (.+?) does not exist/.exec(message)?.[1];
  if (missing)
    return new PipelineError(
      `There is no table ${missing}. The tables are: ${tables.map(({ name }) => name).join(', ')}.`,
    );
  // To DuckDB the lake's tables are views.
  const isWrite = /is not an? table|Can only \w+ (from )?base table|is of type View|Can only modify view/.test(message);
  const text = isWrite
    ? `query only reads the lake's tables. ${howToSave}`
    : `The query failed: ${message.split(/\n+LINE \d/)[0]}`;
  return new PipelineError(text, undefined, { cause: error });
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
