import { rm } from 'node:fs/promises';
import type { Context } from '../engine/context.ts';
import { identifier } from '../engine/sql.ts';
import type { Columns } from '../lake/schema.ts';
import type { Tables } from './check.ts';
import { createMatcher } from './columns.ts';
import { isPath } from './formats/json-paths.ts';
import type { Part } from './part.ts';
import { rejectColumns } from './rejects.ts';
import type { Reading } from './source.ts';
import type { Input, InputOptions, InputSpec } from './spec.ts';
import { dataTypes, fieldNames } from './typing.ts';

export function createReading(
  context: Context,
  spec: InputSpec,
  options: InputOptions,
  matcher = createMatcher(spec, options),
): Reading {
  const paths = [...matcher.mapped.values()].filter(isPath);
  return {
    context,
    spec,
    options,
    matcher,
    paths,
    keys: new Set(),
    notes: [],
    scratch: () => context.local.scratchPath(),
  };
}

/** Runs one read, which defines the tables `rows` and `rejects` on DuckDB, and hands them to the chosen engine. */
export async function runReading(
  context: Context,
  spec: InputSpec,
  options: InputOptions,
  read: (reading: Reading, tables: Tables) => Promise<Pick<Input, 'files' | 'layouts'>>,
  matcher = createMatcher(spec, options),
): Promise<Input> {
  const { engine, local } = context;
  const scratchFiles: string[] = [];
  const scratch = (): string => scratchFiles[scratchFiles.push(local.scratchPath()) - 1]!;
  const reading = { ...createReading(context, spec, options, matcher), scratch };
  const table = (role: string): string => `${spec.name}_input_${role}`;
  const tables: Tables = {
    staged: table('staged'),
    rows: table('rows'),
    rejects: table('rejects'),
  };
  const { files, layouts } = await read(reading, tables).finally(() =>
    Promise.all(scratchFiles.map((path) => rm(path, { force: true }))),
  );

  if (engine !== local) {
    await engine.load(tables.rows, rowColumns(spec), local.stream(`FROM ${tables.rows}`));
    await engine.load(tables.rejects, rejectColumns, local.stream(`FROM ${tables.rejects}`));
  }
  return {
    spec,
    rows: tables.rows,
    rejects: tables.rejects,
    rowCount: files.reduce((sum, { rows }) => sum + rows, 0),
    rejectCount: files.reduce((sum, { rejects }) => sum + rejects, 0),
    files,
    layouts,
    notes: [...layouts.flatMap(({ notes }) => notes), ...reading.notes],
    async close() {
      await local.drop(...Object.values(tables));
      if (engine !== local) await engine.drop(tables.rows, tables.rejects);
    },
  };
}

/** The good rows of the checked query, after the columns that say where each came from. */
export function goodRowsSql(spec: InputSpec, parts: readonly Part[], place: string, from: string): string {
  const filter = parts.some(({ staged, rows }) => staged > rows) ? 'WHERE _reason IS NULL' : '';
  return `SELECT ${place}, ${fieldNames(spec)
    .map((name) => identifier(name))
    .join(', ')} FROM ${from} ${filter}`;
}

export function rowColumns({ fields }: InputSpec): Columns {
  const columns = fields.flatMap(({ name, type, keepsText }) => [
    [name, dataTypes[type]],
    ...(keepsText ? [[`${name}_text`, 'string']] : []),
  ]);
  return { _source: 'string', _line: 'long', ...Object.fromEntries(columns) };
}
