import { type Command, Option } from 'commander';
import type { Value } from '../../engine/engine.ts';
import { type QueryOptions, runQuery } from '../../pipelines/query.ts';
import { csvLine } from '../../runtime/csv.ts';
import { toJson } from '../../runtime/json.ts';
import { addExamples } from '../examples.ts';
import { type Cell, formatTable, plural, right } from '../format.ts';
import { assignments } from '../parsers.ts';
import { perform } from '../perform.ts';

interface Options extends QueryOptions {
  format: 'table' | 'csv';
}

export function define(command: Command): void {
  command
    .argument('<sql>', "a query in DuckDB's SQL; `pipeline status` lists the tables")
    .addOption(new Option('--format <format>', 'how to print the rows').choices(['table', 'csv']).default('table'))
    .addOption(new Option('--csv', 'short for --format csv').implies({ format: 'csv' }))
    .option('--version <table=n>', 'read an older commit of a table (repeatable)', assignments)
    .option('--table <name=path>', 'also read any other Delta table under this name (repeatable)', assignments);
  addExamples(command, [
    'query "SELECT artist, tier, total_engagement FROM gold ORDER BY 3 DESC LIMIT 10"',
    'query "SELECT source, line, reason FROM rejects" --csv',
  ]);
  perform<Options>(command, async (context, options, [sql]) => {
    const { columns, rows } = await runQuery(context, sql!, options);
    if (options.json) {
      return {
        json: { rows: rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]]))) },
        text: '',
      };
    }
    if (options.format === 'csv')
      return { json: {}, text: [columns, ...rows].map((row) => csvLine(row.map(flat))).join('') };
    return {
      json: {},
      text: `${formatTable(
        columns,
        rows.map((row) => row.map(cellOf)),
      )}\n(${plural(rows.length, 'row')})`,
    };
  });
}

function flat(value: Value): Exclude<Cell, object> {
  return typeof value === 'object' && value !== null ? toJson(value) : value;
}

/** Numbers stay as they are: a column may hold years or ids, which separators and rounding would garble. */
function cellOf(value: Value): Cell {
  return typeof value === 'number' || typeof value === 'bigint' ? right(String(value)) : flat(value);
}
