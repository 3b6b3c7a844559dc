import { PipelineError } from '../../runtime/errors.ts';
import { dayMs, secondMs } from '../../runtime/time.ts';
import { sampleRows } from '../columns/layout.ts';
import type { Reading, Source } from '../source.ts';
import { serialOf1970 } from '../values/dates.ts';
import { csvCells, csvLine } from './csv.ts';
import type { TextFile } from './records.ts';
import { bestHeader, chooseTableLayout, fieldColumns, type Header, rowPicker, rowsSearched } from './table.ts';
import { type Attributes, readWorkbook, unescapeText, type Workbook, type XmlVisitor } from './workbook.ts';

type Sheet = Workbook['sheets'][number];

interface SheetRow {
  line: number;
  cells: string[];
}

interface SheetStart {
  sheet: Sheet;
  header: Header;
  top: SheetRow[];
}

const daysFrom1900To1904 = 1462;
const lastSerial = 2_958_465;

/** Lines are the sheet's row numbers, and the raw text of a row is CSV. */
export async function openWorkbook(initial: Reading, file: TextFile): Promise<Source> {
  const book = await readWorkbook(file.name, file.path);
  const { sheet, header, top } = await chooseSheet(initial, file.name, book);
  const firstRows = (): string[][] => top.filter(({ line }) => line > header.line).map(({ cells }) => cells);
  const reading = chooseTableLayout(initial, `xlsx, sheet "${sheet.name}"`, header.names, firstRows);
  const pick = rowPicker(reading, header.names, fieldColumns(reading, file.name, header.names));
  return {
    size: file.size,
    firstLine: header.line + 1,
    isTable: true,
    layout: reading.layout,
    async *records() {
      for await (const rows of sheetRows(book, sheet)) {
        const below = rows.filter(({ line }) => line > header.line);
        yield below.map(({ line, cells }) => ({
          line,
          bytes: Buffer.from(csvLine(header.names.map((_name, at) => cells[at] ?? ''))),
        }));
      }
    },
    parse: (bytes) => pick(csvCells(bytes, ',') ?? []),
  };
}

/** The sheet that --sheet names, or else the only one whose header has the columns. */
async function chooseSheet(reading: Reading, source: string, book: Workbook): Promise<SheetStart> {
  const wanted = reading.options.sheet;
  const names = (sheets: Sheet[]): string => sheets.map(({ name }) => JSON.stringify(name)).join(', ');
  let sheets = book.sheets.filter(({ isHidden }) => !isHidden);
  if (wanted !== undefined) {
    const named =
      book.sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? book.sheets[Number(wanted) - 1];
    if (!named) throw new PipelineError(`${source}: no sheet "${wanted}"; it has ${names(book.sheets)}`);
    sheets = [named];
  }

  const tables: SheetStart[] = [];
  for (const sheet of sheets) {
    const top: SheetRow[] = [];
    for await (const rows of sheetRows(book, sheet)) {
      top.push(...rows.slice(0, sampleRows));
      if (top.length >= sampleRows) break;
    }
    const header = bestHeader(
      reading,
      top.slice(0, rowsSearched).map(({ line, cells }) => ({ line, names: Array.from(cells, (it) => it ?? '') })),
    );
    if (header) tables.push({ sheet, header, top });
  }
  const isUsable = ({ header }: { header: Header }): boolean => !reading.matcher.missingColumns(header.names);
  const [best] = tables.toSorted(
    (a, b) => Number(isUsable(b)) - Number(isUsable(a)) || b.header.score - a.header.score,
  );
  if (!best) throw new PipelineError(`${source}: the workbook has no rows`);
  const rivals = tables.filter((table) => isUsable(table) && table.header.score > best.header.score / 2);
  if (rivals.length < 2) return best;
  throw new PipelineError(
    `${source}: the sheets ${names(rivals.map(({ sheet }) => sheet))} all hold such rows; choose one with --sheet`,
  );
}

/** The rows that have a value. A row or cell without a reference (`r`) follows the one before it. */
async function* sheetRows(book: Workbook, sheet: Sheet): AsyncGenerator<SheetRow[]> {
  let row: SheetRow = { line: 0, cells: [] };
  let column = -1;
  let cell: Attributes = {};
  const visitor: XmlVisitor<SheetRow> = {
    open(name, attributes) {
      if (name === 'row') {
        row = { line: Number(attributes.r ?? row.line + 1), cells: [] };
        column = -1;
      } else if (name === 'c') {
        cell = attributes;
        column = columnOf(attributes.r) ?? column + 1;
      }
    },
    close(name, text) {
      if (text !== '' && name === (cell.t === 'inlineStr' ? 'is' : 'v')) {
        const value = cellValue(book, cell, text);
        if (value) row.cells[column] = value;
      }
      return name === 'row' ? row : undefined;
    },
  };
  for await (const rows of book.parse(sheet.part, visitor)) yield rows.filter(({ cells }) => cells.length > 0);
}

/** `AB12` is in column 27, counting from 0. */
function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  return letters === undefined
    ? undefined
    : [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function cellValue(book: Workbook, { t: type = 'n', s: style = '0' }: Attributes, stored: string): string {
  if (type === 's') return book.strings[Number(stored)] ?? '';
  if (type === 'b') return stored === '1' ? 'true' : 'false';
  return type === 'n' ? numberText(book, stored, book.formats[Number(style)] ?? '') : unescapeText(stored);
}

function numberText(book: Workbook, stored: string, format: string): string {
  const number = Number(stored);
  const serial = number + (book.is1904 ? daysFrom1900To1904 : 0);
  if (
    format &&
    /[yd]/i.test(format.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '')) &&
    serial >= 1 &&
    serial <= lastSerial
  ) {
    // A serial is exact to about a microsecond, but many writers keep only ten decimals.
    const ms = Math.round((serial - serialOf1970) * dayMs);
    const written = new Date(ms).toISOString().slice(0, ms % secondMs === 0 ? 19 : 23);
    return written.replace('T00:00:00', ms % secondMs === 0 ? '' : '$&');
  }
  // Larger numbers have lost digits, and stay as stored so that an id is seen to be damaged.
  if (!(Math.abs(number) < 1e15)) return stored;
  return /^0+$/.test(format) ? `${number}`.padStart(format.length, '0') : `${number}`;
}
