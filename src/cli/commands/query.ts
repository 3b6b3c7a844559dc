import { Readable } from 'node:stream';
import { type Command, Option } from 'commander';
import type { NativeResult } from '../../engine/duckdb/engine.ts';
import type { Value } from '../../engine/engine.ts';
import { csvLine, looksLikeFormula, rawCsvLine } from '../../runtime/csv.ts';
import { toJson } from '../../runtime/json.ts';
import type { Log } from '../../runtime/log.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { type Cell, formatTable, plural, right } from '../../terminal/format.ts';
import { rawOption, warnOfGuard } from '../../terminal/formula-guard.ts';
import { writeOutFile } from '../../terminal/out-file.ts';
import { assignments } from '../../terminal/parsers.ts';
import { type QueryOptions, runQuery } from '../../upkeep/query.ts';

interface Options extends QueryOptions {
  format: 'table' | 'csv';
  raw?: boolean;
}

/** Aligning needs every row at once, so a longer result is printed as several tables. */
const rowsPerTable = 100_000;

export function define(command: Command, perform: Perform): void {
  command
    .argument('<sql>', "a query in DuckDB's SQL; `pipeline status` lists the tables")
    .addOption(new Option('--format <format>', 'how to print the rows').choices(['table', 'csv']).default('table'))
    .addOption(new Option('--csv', 'short for --format csv').implies({ format: 'csv' }))
    .addOption(rawOption().implies({ format: 'csv' }))
    .option('--version <table=n>', 'read an older commit of a table (repeatable)', assignments)
    .option('--table <name=path>', 'also read any other Delta table under this name (repeatable)', assignments);
  addExamples(command, [
    'query "SELECT artist, tier, total_engagement FROM gold ORDER BY 3 DESC LIMIT 10"',
    'query "SELECT source, line, reason FROM rejects" --csv',
  ]);
  perform<Options>(command, async (context, options, [sql]) => {
    const result = await runQuery(context, sql!, options);
    const text = options.json
      ? asJson(result)
      : options.format === 'csv'
        ? asCsv(result, options.raw ?? false, context.log)
        : asTables(result);
    await writeOutFile('-', Readable.from(text, { highWaterMark: 1 }));
    return undefined;
  });
}

async function* asJson({ columns, batches }: NativeResult): AsyncIterable<string> {
  yield '{"rows":[';
  let separator = '';
  for await (const batch of batches) {
    const objects = batch.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
    yield separator + toJson(objects).slice(1, -1);
    separator = ',';
  }
  yield ']}\n';
}

async function* asCsv({ columns, batches }: NativeResult, isRaw: boolean, log: Log): AsyncIterable<string> {
  const lineOf = isRaw ? rawCsvLine : csvLine;
  const changed = new Map<string, number>();
  const countChanges = (row: Value[]): void => {
    for (const [at, name] of columns.entries()) {
      if (looksLikeFormula(row[at])) changed.set(name, (changed.get(name) ?? 0) + 1);
    }
  };
  yield lineOf(columns);
  for await (const batch of batches) {
    if (!isRaw) batch.forEach(countChanges);
    yield batch.map((row) => lineOf(row.map(flat))).join('');
  }
  warnOfGuard(log, changed);
}

async function* asTables({ columns, batches }: NativeResult): AsyncIterable<string> {
  const rows: Cell[][] = [];
  let count = 0;
  for await (const batch of batches) {
    if (rows.length >= rowsPerTable) yield `${formatTable(columns, rows.splice(0))}\n`;
    count += batch.length;
    rows.push(...batch.map((row) => row.map(cellOf)));
  }
  yield `${formatTable(columns, rows)}\n(${plural(count, 'row')})\n`;
}

function flat(value: Value): Exclude<Cell, object> {
  return typeof value === 'object' && value !== null ? toJson(value) : value;
}

/** Numbers stay as they are: a column may hold years or ids, which separators and rounding would garble. */
function cellOf(value: Value): Cell {
  return typeof value === 'number' || typeof value === 'bigint' ? right(String(value)) : flat(value);
}
