import { createReadStream } from 'node:fs';
import type { Context } from '../engine/context.ts';
import { countFormulas, writeCsv, writeRawCsv } from '../engine/csv.ts';
import type { Relation } from '../engine/engine.ts';
import { identifier, literal } from '../engine/sql.ts';
import { scanTable } from '../engine/tables.ts';
import { type Columns, columnsOf, type DataType, type Table } from '../lake/schema.ts';
import { openTable, readableColumns, type Snapshot } from '../lake/snapshot.ts';
import { PipelineError } from '../runtime/errors.ts';
import { byteOrderMark, workbook } from '../terminal/sheet.ts';
import { warnBeforeRead } from './tables.ts';

export const exportFormats = ['csv', 'xlsx', 'parquet'] as const;
export type ExportFormat = (typeof exportFormats)[number];

export interface Exported {
  rows: number;
  bytes: AsyncIterable<Uint8Array>;
  /** How many values got an apostrophe, by column. */
  guarded?: Map<string, number>;
}

/** The table's latest commit, and its rows on the local engine. */
export async function scanWritten(context: Context, table: Table): Promise<{ snapshot: Snapshot; stored: Relation }> {
  const { store, local } = context;
  await warnBeforeRead(context, [table.path]);
  const snapshot = await openTable(store, table);
  if (snapshot.version < 0)
    throw new PipelineError(`${table.name} has not been written yet. \`pipeline status\` shows what is there.`);
  return { snapshot, stored: await scanTable(local, snapshot) };
}

/** `isRaw` leaves out the apostrophes that keep a spreadsheet from running a CSV's text. */
export async function exportTable(
  context: Context,
  table: Table,
  format: ExportFormat,
  isRaw = false,
): Promise<Exported> {
  const { local } = context;
  const { snapshot, stored } = await scanWritten(context, table);
  // Files hold rows in no set order. Sorted, the same table always gives the same export.
  const sorted = await local.view(`SELECT * FROM ${stored} ORDER BY ${table.exportOrder ?? 'ALL'}`);
  const rows = (await local.query<{ n: number }>(`SELECT count(*) AS n FROM ${stored}`))[0]!.n;

  if (format === 'parquet') {
    const path = local.scratchPath('.parquet');
    await local.native(`COPY (FROM ${sorted}) TO ${literal(path)} (FORMAT parquet)`);
    return { rows, bytes: createReadStream(path) };
  }
  const cells = flatten(
    Object.fromEntries(
      Object.entries(readableColumns(snapshot)).filter(([name]) => !table.internalColumns?.includes(name)),
    ),
  );
  if (format === 'csv') {
    const guarded = isRaw ? undefined : await countFormulas(local, select(cells, csvValue, stored));
    const write = guarded?.size ? writeCsv : writeRawCsv;
    return { rows, guarded, bytes: withByteOrderMark(await write(local, select(cells, csvValue, sorted))) };
  }
  const sheet = {
    name: table.name,
    columns: cells.map(({ name }) => name),
    times: Object.fromEntries(
      cells.flatMap(({ name, type }) => (type === 'date' || type === 'timestamp' ? [[name, type]] : [])),
    ),
    rows: local.stream(select(cells, (cell) => cell.sql, sorted)),
  };
  return { rows, bytes: workbook(sheet) };
}

interface Cell {
  name: string;
  sql: string;
  type: DataType;
}

/** A struct's fields get columns of their own; lists and maps become JSON. */
function flatten(columns: Columns, parent?: Cell): Cell[] {
  return Object.entries(columns).flatMap(([name, type]) => {
    const cell = {
      name: parent ? `${parent.name}_${name}` : name,
      sql: `${parent ? `${parent.sql}.` : ''}${identifier(name)}`,
      type,
    };
    if (typeof type === 'string') return type === 'binary' ? { ...cell, sql: `base64(${cell.sql})` } : cell;
    return type.type === 'struct'
      ? flatten(columnsOf(type), cell)
      : { ...cell, sql: `CAST(to_json(${cell.sql}) AS VARCHAR)` };
  });
}

function select(cells: Cell[], valueOf: (cell: Cell) => string, from: Relation): string {
  return `SELECT ${cells.map((cell) => `${valueOf(cell)} AS ${identifier(cell.name)}`).join(', ')} FROM ${from}`;
}

/** Excel takes a time with a zone for text, so times are in UTC without one. */
function csvValue({ sql, type }: Cell): string {
  return type === 'timestamp' ? `CAST(${sql} AS TIMESTAMP)` : sql;
}

async function* withByteOrderMark(path: string): AsyncIterable<Uint8Array> {
  yield Buffer.from(byteOrderMark);
  yield* createReadStream(path);
}
