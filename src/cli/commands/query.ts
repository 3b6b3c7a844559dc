import { Readable } from 'node:stream';
import { type Command, Option } from 'commander';
import type { NativeResult } from '../../engine/duckdb/engine.ts';
import type { Value } from '../../engine/engine.ts';
import { toJson } from '../../runtime/json.ts';
import type { Log } from '../../runtime/log.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { type Cell, formatTable, plural, right } from '../../terminal/format.ts';
import { writeOutFile } from '../../terminal/out-file.ts';
import { assignments } from '../../terminal/parsers.ts';
import {
  csvText,
  plainValue,
  rawOption,
  type Sheet,
  sheetOption,
  warnOfGuard,
  writeSheet,
} from '../../terminal/sheet.ts';
import { type QueryOptions, runQuery } from '../../upkeep/query.ts';

interface Options extends QueryOptions {
  format: 'table' | 'csv';
  raw?: boolean;
  out?: string;
}

/** Aligning needs every row at once, so a longer result is printed as several tables. */
const rowsPerTable = 100_000;

export function define(command: Command, perform: Perform): void {
  command
    .argument('<sql>', "a query in DuckDB's SQL; `pipeline status` lists the tables")
    .addOption(new Option('--format <format>', 'how to print the rows').choices(['table', 'csv']).default('table'))
    .addOption(new Option('--csv', 'short for --format csv').implies({ format: 'csv' }))
    .addOption(rawOption().implies({ format: 'csv' }))
    .addOption(sheetOption())
    .option('--version <table=n>', 'read an older commit of a table (repeatable)', assignments)
    .option('--table <name=path>', 'also read any other Delta table under this name (repeatable)', assignments);
  addExamples(command, [
    'query "SELECT artist, tier, total_engagement FROM gold ORDER BY 3 DESC LIMIT 10"',
    'query "SELECT source, line, reason FROM rejects" --csv',
    'query "SELECT * FROM gold" --out gold.xlsx',
  ]);
  perform<Options>(command, async (context, options, [sql]) => {
    const result = await runQuery(context, sql!, options);
    const { out } = options;
    if (out) return { json: { out, rows: await writeSheet(context, out, asSheet(result), options.raw) }, text: '' };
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
  warnOfGuard(log, yield* csvText({ columns, rows: batches }, isRaw));
}

function asSheet({ columns, types, batches }: NativeResult): Sheet {
  const times = columns.flatMap((name, at) => {
    const kind = /^(DATE$|TIMESTAMP(?!.*\]$))/.exec(types[at]!)?.[0];
    return kind ? [[name, kind.toLowerCase()]] : [];
  });
  return { name: 'query', columns, times: Object.fromEntries(times), rows: batches };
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

/** Numbers stay as they are: a column may hold years or ids, which separators and rounding would garble. */
function cellOf(value: Value): Cell {
  return typeof value === 'number' || typeof value === 'bigint' ? right(String(value)) : plainValue(value);
}
