// A row filter over files. Their cells are text, so each column that it names gets the type that its values have.
import type { Engine, Relation } from '../../engine/engine.ts';
import { foldName } from '../../input/columns/names.ts';
import type { Field, Input, InputOptions } from '../../input/spec.ts';
import { messageOf, PipelineError, usageError } from '../../runtime/errors.ts';
import { columnsOf, type Filter } from './filter.ts';

const functions = ['lower', 'upper', 'trim', 'length', 'abs', 'coalesce', 'nullif'];
const symbols = /^(?:[-+*%(),=<>]|<>|[<>!]=)$/;

/** The narrowest first. A value with a leading zero, such as 007, stays text. */
const types: [name: string, pattern: string][] = [
  ['BIGINT', '0|-?[1-9][0-9]{0,17}'],
  ['DOUBLE', '-?(0|[1-9][0-9]*)([.][0-9]+)?'],
  ['BOOLEAN', 't|f|true|false|T|F|True|False|TRUE|FALSE'],
  ['TIMESTAMP', '[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}([T ][0-9:.]+(Z|[-+][0-9:]+)?)?'],
];

const fieldName = (at: number): string => `filter_column_${at + 1}`;

/** The fields that bring a filter's columns out of the files. */
export function filterFields(filter: Filter | undefined): Field[] {
  const unknown = filter?.tokens.find(
    ({ kind, text }) =>
      (kind === 'function' && !functions.includes(text.toLowerCase())) || (kind === 'symbol' && !symbols.test(text)),
  );
  if (unknown) {
    throw usageError(
      `With --from, ${filter!.flag} cannot use ${unknown.text}. Use columns, values, comparisons, AND, OR, NOT, IS, IN, ` +
        `LIKE, BETWEEN and the functions ${functions.join(', ')}.`,
    );
  }
  return columnsOf(filter).map((column, at) => ({ name: fieldName(at), type: 'text', aliases: [column] }));
}

/**
 * `--map article_id=PostId` reserves PostId for that one field. A filter such as `PostId < 10` needs it too, so the
 * column is also mapped to the filter's field.
 */
export function withFilterColumns(options: InputOptions, filter: Filter | undefined): InputOptions {
  const mapped = Object.values(options.map ?? {}).map(foldName);
  const shared = columnsOf(filter).flatMap((column, at) =>
    mapped.includes(foldName(column)) ? [[fieldName(at), column]] : [],
  );
  return { ...options, map: { ...options.map, ...Object.fromEntries(shared) } };
}

async function typedColumn(
  engine: Engine,
  input: Input,
  { flag }: Filter,
  column: string,
  at: number,
): Promise<string> {
  const field = fieldName(at);
  // \N is how PostgreSQL and MySQL export a null.
  const text = `CASE WHEN trim(${field}) NOT IN ('', '\\N', 'NULL', 'null') THEN trim(${field}) END`;
  const fitting = types.map(
    ([, pattern], type) => `count(*) FILTER (WHERE @is_spelled(cell, '${pattern}')) AS type${type}`,
  );
  const [counts] = await engine.query<Record<string, number>>(
    `SELECT count(cell) AS filled, ${fitting.join(', ')} FROM (SELECT ${text} AS cell FROM {{rows}}) AS cells`,
    { rows: input.rows },
  );
  // JSON may leave out a key that is null.
  const lacking = input.layouts.find(
    ({ fields, format, columns }) =>
      columns.length > 0 && !(field in fields) && !(/json/i.test(format) && counts!.filled! > 0),
  );
  if (lacking) {
    throw new PipelineError(
      `${lacking.source} has no column "${column}", which ${flag} names; it has ${lacking.columns.join(', ')}. Text goes in 'single quotes'.`,
    );
  }
  if (counts!.filled === 0) return '(NULL)';
  const type = types.find((_, index) => counts![`type${index}`] === counts!.filled)?.[0];
  return type ? `TRY_CAST(${text} AS ${type})` : `(${text})`;
}

/** The input's rows that pass the filter, and their number. */
export async function applyFilter(
  engine: Engine,
  input: Input,
  filter: Filter,
): Promise<{ rows: Relation; kept: number }> {
  const columns = new Map<string, string>();
  for (const [at, column] of columnsOf(filter).entries())
    columns.set(foldName(column), await typedColumn(engine, input, filter, column, at));
  const condition = filter.tokens.map(({ kind, text, name }) =>
    kind === 'column' ? columns.get(foldName(name)) : text,
  );
  try {
    const rows = await engine.view(`SELECT * FROM {{all}} WHERE (${condition.join(' ')})`, { all: input.rows });
    const [count] = await engine.query<{ kept: number }>('SELECT count(*) AS kept FROM {{rows}}', { rows });
    return { rows, kept: count!.kept };
  } catch (error) {
    throw usageError(`${filter.flag} cannot be applied: ${messageOf(error).split('\n')[0]}`);
  }
}
