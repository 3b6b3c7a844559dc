import { rm } from 'node:fs/promises';
import { type Context, openScopes } from '../engine/context.ts';
import type { Relation } from '../engine/engine.ts';
import type { Columns } from '../lake/schema.ts';
import { createMatcher } from './columns/names.ts';
import { isPath } from './formats/json-paths.ts';
import type { Part } from './rows/part.ts';
import { rejectColumns } from './rows/rejects.ts';
import { fieldColumnTypes } from './rows/typing.ts';
import type { Reading } from './source.ts';
import type { Input, InputOptions, InputSpec } from './spec.ts';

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

/** What a read leaves on DuckDB. */
export type LocalResult = Pick<Input, 'rows' | 'rejects' | 'files' | 'layouts'>;

/** Runs one read on DuckDB, removes its scratch files, and hands its rows and rejects to the chosen engine. */
export async function runReading(initial: Reading, read: (reading: Reading) => Promise<LocalResult>): Promise<Input> {
  const { spec } = initial;
  const { context, close } = openScopes(initial.context);
  const { engine, local } = context;
  const scratchFiles: string[] = [];
  const scratch = (): string => {
    const path = local.scratchPath();
    scratchFiles.push(path);
    return path;
  };
  const reading = { ...initial, context, scratch };
  const result = await read(reading).finally(() => Promise.all(scratchFiles.map((path) => rm(path, { force: true }))));

  const toEngine = async (columns: Columns, relation: Relation): Promise<Relation> =>
    engine === local ? relation : engine.load(columns, local.stream('FROM {{relation}}', { relation }));
  const rows = await toEngine(rowColumns(spec), result.rows);
  const rejects = await toEngine(rejectColumns, result.rejects);
  const { files, layouts } = result;
  return {
    spec,
    rows,
    rejects,
    rowCount: files.reduce((sum, file) => sum + file.rows, 0),
    rejectCount: files.reduce((sum, file) => sum + file.rejects, 0),
    files,
    layouts,
    notes: [...layouts.flatMap(({ notes }) => notes), ...reading.notes],
    close,
  };
}

/** Keeps the good rows of a checked relation. It is empty if all are good, which spares later reads the filter. */
export function goodRowsFilter(parts: readonly Part[]): string {
  return parts.some(({ staged, rows }) => staged > rows) ? 'WHERE _reason IS NULL' : '';
}

export const rowColumns = (spec: InputSpec): Columns => ({
  _source: 'string',
  _line: 'long',
  ...fieldColumnTypes(spec),
});
