// `--out FILE.xlsx|csv`: an answer saved for a spreadsheet.
import { InvalidArgumentError, Option } from 'commander';
import type { Context } from '../engine/context.ts';
import type { Value } from '../engine/engine.ts';
import { csvLine, looksLikeFormula, rawCsvLine } from '../runtime/csv.ts';
import { PipelineError } from '../runtime/errors.ts';
import { toJson } from '../runtime/json.ts';
import type { Log } from '../runtime/log.ts';
import { plural, printable } from './format.ts';
import { saveOutFile } from './out-file.ts';

type Row = readonly (Value | undefined)[];
type PlainValue = Exclude<Value, object>;

export interface Sheet {
  /** The name of a workbook's tab. */
  name?: string;
  columns: readonly string[];
  /** The columns whose ISO text is a day, or a time in UTC, by name. A workbook gets date cells for them. */
  times?: Readonly<Record<string, 'date' | 'timestamp'>>;
  /** All the rows, or batches of them. A list or an object becomes JSON. */
  rows: readonly Row[] | AsyncIterable<readonly Row[]>;
}

const excel = { maxRows: 1_048_575, maxCellLength: 32_767, maxDigits: 15, firstDay: Date.UTC(1900, 2) };
/** Without it, Korean Excel reads UTF-8 as CP949. */
export const byteOrderMark = '\uFEFF';

export function sheetOption(): Option {
  return new Option('--out <file>', 'save the rows as FILE.xlsx or FILE.csv').argParser((path) => {
    if (/\.(xlsx|csv)$/i.test(path)) return path;
    throw new InvalidArgumentError('Its name must end in .xlsx or .csv.');
  });
}

export function rawOption(): Option {
  return new Option('--raw', "in CSV, put no ' before text that a spreadsheet would run as a formula");
}

/** Saves a sheet in the format that the path's ending names, says so on stderr, and gives the number of rows. */
export async function writeSheet(context: Context, path: string, sheet: Sheet, isRaw = false): Promise<number> {
  let count = 0;
  async function* counted(): AsyncIterable<readonly Row[]> {
    for await (const batch of batchesOf(sheet)) {
      count += batch.length;
      yield batch;
    }
  }
  async function* csvForExcel(): AsyncIterable<string> {
    yield byteOrderMark;
    const rows = withoutZones({ ...sheet, rows: counted() });
    const guarded = yield* csvText({ ...sheet, rows }, isRaw);
    warnOfGuard(context.log, guarded, 'save it as .xlsx');
  }
  await saveOutFile(context, path, /\.xlsx$/i.test(path) ? workbook({ ...sheet, rows: counted() }) : csvForExcel());
  context.log.info(`Wrote ${plural(count, 'row')} to ${path}`);
  return count;
}

async function* batchesOf({ rows }: Sheet): AsyncIterable<readonly Row[]> {
  if (Symbol.asyncIterator in rows) yield* rows;
  else yield rows;
}

export function plainValue(value: Value | undefined): PlainValue {
  return typeof value === 'object' && value !== null ? toJson(value) : (value ?? null);
}

/** Excel takes a time with a zone for text. */
async function* withoutZones(sheet: Sheet): AsyncIterable<readonly Row[]> {
  const isTime = sheet.columns.map((name) => sheet.times?.[name] === 'timestamp');
  const cellOf = (value: Value | undefined, at: number): Value | undefined =>
    isTime[at] && typeof value === 'string' ? value.replace('T', ' ').replace(/(\.0+)?Z$/, '') : value;
  for await (const batch of batchesOf(sheet)) yield batch.map((row) => row.map(cellOf));
}

/** Unless `isRaw`, an apostrophe keeps a spreadsheet from running text. Returns how many values got one, by column. */
export async function* csvText(sheet: Sheet, isRaw: boolean): AsyncGenerator<string, Map<string, number>> {
  const lineOf = isRaw ? rawCsvLine : csvLine;
  const guarded = new Map<string, number>();
  function cellOf(value: Value | undefined, at: number): PlainValue {
    const name = sheet.columns[at]!;
    if (!isRaw && looksLikeFormula(value)) guarded.set(name, (guarded.get(name) ?? 0) + 1);
    return plainValue(value);
  }
  yield lineOf(sheet.columns);
  for await (const batch of batchesOf(sheet)) yield batch.map((row) => lineOf(row.map(cellOf))).join('');
  return guarded;
}

export function warnOfGuard(log: Log, guarded: ReadonlyMap<string, number>, remedy = 'add --raw'): void {
  if (guarded.size === 0) return;
  const counts = [...guarded].map(([column, count]) => `${plural(count, 'value')} of ${printable(column)}`);
  log.warn(
    `a ' was put before ${counts.join(', ')}, so that a spreadsheet runs no formula. Such an id no longer matches in a join: ${remedy} to keep every value as it is.`,
  );
}

type WorkbookCell = null | boolean | string | { value: number | Date; format?: string };

/** The bytes of an xlsx file, with a bold header that stays in view. */
export async function* workbook(sheet: Sheet): AsyncIterable<Uint8Array> {
  const { default: writeExcelFile } = await import('write-excel-file/node');
  const { name = 'Sheet1', columns, times = {} } = sheet;
  const body: WorkbookCell[][] = [];
  for await (const batch of batchesOf(sheet)) {
    if (body.length + batch.length > excel.maxRows)
      throw new PipelineError(`A sheet holds ${plural(excel.maxRows, 'row')}, and there are more. Save them as CSV.`);
    for (const row of batch) body.push(columns.map((column, at) => workbookCell(row[at], column, times[column])));
  }
  const header = columns.map((value) => ({ value, fontWeight: 'bold' as const }));
  const widths = columns.map((column, at) => {
    const isWide = times[column] === 'timestamp' || body.slice(0, 100).some((row) => typeof row[at] === 'string');
    return { width: Math.max(column.length + 2, isWide ? 20 : 14) };
  });
  yield await writeExcelFile([header, ...body], { sheet: name, columns: widths, stickyRowsCount: 1 }).toBuffer();
}

/** Text is stored as text, so ids keep their zeros and nothing runs as a formula. */
function workbookCell(given: Value | undefined, column: string, time?: 'date' | 'timestamp'): WorkbookCell {
  const value = plainValue(given);
  if (value === null || typeof value === 'boolean') return value;
  if (time && typeof value === 'string' && Date.parse(value) >= excel.firstDay)
    return { value: new Date(value), format: time === 'date' ? 'yyyy-mm-dd' : 'yyyy-mm-dd hh:mm:ss' };
  if (typeof value === 'number' && Math.abs(value) < 10 ** excel.maxDigits)
    return Number.isInteger(value) ? { value, format: '0' } : { value };
  const text = String(value);
  if (text.length <= excel.maxCellLength) return text;
  throw new PipelineError(
    `A value of ${column} has ${text.length} characters, and a cell holds ${excel.maxCellLength}. Save the rows as CSV.`,
  );
}
