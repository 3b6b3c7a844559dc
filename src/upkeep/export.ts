import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import type { Context } from '../engine/context.ts';
import { countFormulas, writeCsv, writeRawCsv } from '../engine/csv.ts';
import type { LocalEngine, Relation, Value } from '../engine/engine.ts';
import { identifier, literal } from '../engine/sql.ts';
import { scanTable } from '../engine/tables.ts';
import { type Columns, columnsOf, type DataType, type Table } from '../lake/schema.ts';
import { openTable, readableColumns, type Snapshot } from '../lake/snapshot.ts';
import { PipelineError } from '../runtime/errors.ts';
import { warnBeforeRead } from './tables.ts';

export const exportFormats = ['csv', 'xlsx', 'parquet'] as const;
export type ExportFormat = (typeof exportFormats)[number];

export interface Exported {
  rows: number;
  bytes: AsyncIterable<Uint8Array>;
  /** How many values got an apostrophe, by column. */
  guarded?: Map<string, number>;
}

const excel = { maxRows: 1_048_575, maxCellLength: 32_767, maxDigits: 15 };
/** Without it, Korean Excel reads UTF-8 as CP949. */
const byteOrderMark = Buffer.from('\uFEFF');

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
  if (rows > excel.maxRows) {
    throw new PipelineError(
      `${table.name} has ${rows} rows, and a sheet holds ${excel.maxRows}. Use --format csv or parquet.`,
    );
  }
  return { rows, bytes: await workbook(local, table.name, cells, sorted) };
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
  yield byteOrderMark;
  yield* createReadStream(path);
}

async function workbook(
  local: LocalEngine,
  sheet: string,
  cells: Cell[],
  from: Relation,
): Promise<AsyncIterable<Uint8Array>> {
  const { default: writeExcelFile } = await import('write-excel-file/node');
  const { rows } = await local.native(select(cells, (cell) => cell.sql, from));
  const header = cells.map(({ name }) => ({ value: name, fontWeight: 'bold' as const }));
  const body = rows.map((row) => row.map((value, at) => sheetCell(value, cells[at]!)));
  const columns = cells.map(({ name, type }) => ({
    width: Math.max(name.length + 2, type === 'timestamp' || type === 'string' ? 20 : 14),
  }));
  return Readable.from(await writeExcelFile([header, ...body], { sheet, columns, stickyRowsCount: 1 }).toBuffer());
}

type SheetCell = null | boolean | string | { value: number | Date; format?: string };

/** Text is stored as text, so ids keep their zeros and nothing runs as a formula. */
function sheetCell(value: Value, { name, type }: Cell): SheetCell {
  if (value === null || typeof value === 'boolean') return value;
  if (type === 'date') return { value: new Date(value as string), format: 'yyyy-mm-dd' };
  if (type === 'timestamp') return { value: new Date(value as string), format: 'yyyy-mm-dd hh:mm:ss' };
  if (typeof value === 'number' && Math.abs(value) < 10 ** excel.maxDigits) {
    return Number.isInteger(value) ? { value, format: '0' } : { value };
  }
  const text = String(value);
  if (text.length > excel.maxCellLength) {
    throw new PipelineError(
      `A value of ${name} has ${text.length} characters, and a cell holds ${excel.maxCellLength}. Use --format csv or parquet.`,
    );
  }
  return text;
}
