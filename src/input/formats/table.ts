import { PipelineError } from '../../runtime/errors.ts';
import { chooseLayout, type Chosen, sampleRows } from '../columns/layout.ts';
import { foldName } from '../columns/names.ts';
import { maxColumns } from '../limits.ts';
import { quoted, shellWord } from '../notes.ts';
import { type Cells, isBlank, noValues, type Reading, seriesRows } from '../source.ts';
import type { Sample } from '../spec.ts';
import { parseInstant } from '../values/dates.ts';

/** Titles and notes may fill this many rows above the header. */
export const rowsSearched = 50;

/** What the first cell of a row of sums says. */
export const totalLabels = ['Total', 'TOTAL', 'total', 'Grand Total', '합계', '총계', '총합계', '소계'];

const byPosition = 'give --no-header and name columns by position, as in --map FIELD=1';
const tooWide = `more columns than the limit of ${maxColumns}`;

export interface Header {
  line: number;
  names: string[];
  /** How many fields it names. */
  score: number;
}

/** The row that names the most fields; with none, the widest row, for the message that follows. */
export function bestHeader(
  { matcher, options }: Reading,
  rows: readonly { line: number; names: string[] }[],
): Header | undefined {
  if (options.header === false) return positionsAsHeader(rows);
  let best: Header | undefined;
  for (const { line, names } of rows) {
    const score = matcher.match(names).filter((positions) => positions.length > 0).length;
    if (score > 1 && !matcher.missingColumns(names)) return { line, names, score };
    const isWider = score < 2 && best?.score === score && filled(names) > filled(best.names);
    // R writes no name for its column of row numbers, so every row is wider than the header.
    const isBelowHeader = isWider && filled(best!.names) > 1 && /^\d+$/.test(names[0]!);
    if (isBelowHeader) continue;
    if (filled(names) > 0 && (!best || score > best.score || isWider)) best = { line, names, score };
  }
  return best;
}

/** Numbers the columns of a table without a header. Its width is the commonest one, so a broken row stays broken. */
function positionsAsHeader(rows: readonly { names: string[] }[]): Header | undefined {
  const widths = rows.map(({ names }) => names.length);
  const count = (width: number): number => widths.filter((it) => it === width).length;
  const [width] = widths.toSorted((a, b) => count(b) - count(a) || b - a);
  return width ? { line: 0, names: Array.from({ length: width }, (_name, at) => `${at + 1}`), score: 0 } : undefined;
}

function filled(cells: readonly string[]): number {
  return cells.filter((cell) => !isBlank(cell)).length;
}

/** The column of each field, or undefined where the table has none. */
export function fieldColumns(reading: Reading, source: string, names: readonly string[]): (number | undefined)[] {
  const missing = names.length > maxColumns ? tooWide : reading.matcher.missingColumns(names);
  if (missing) throw new PipelineError(`${source}: ${missing}${otherRemedy(reading, names)}`);
  return reading.matcher.match(names).map(([best, second]) => {
    if (best === undefined || second === undefined || names[best] !== names[second]) return best;
    throw new PipelineError(`${source}: columns ${best + 1} and ${second + 1} are both "${names[best]}"; rename one`);
  });
}

/** Where no name is known, the fault may lie in how the first row was read, which --map cannot mend. */
function otherRemedy({ matcher, options }: Reading, names: readonly string[]): string {
  if (names.length > maxColumns || matcher.match(names).some((positions) => positions.length > 0)) return '';
  const isKnown = (name: string): boolean => matcher.names.includes(foldName(name));
  const separator = [...':^~#! '].find((mark) => names.length === 1 && names[0]!.split(mark).some(isKnown));
  if (separator) return `. If ${quoted(separator)} parts the cells, give --delimiter ${shellWord(separator)}`;
  return options.header === false ? '' : `. If that row is data, ${byPosition}`;
}

/** Picks the fields from a row of a table. */
export function rowPicker(
  { options, series }: Reading,
  names: string[],
  columns: (number | undefined)[],
): (cells: string[]) => Cells[] | string {
  const width = names.findLastIndex((name) => !isBlank(name)) + 1;
  const used = columns.filter((column) => column !== undefined);
  const sameAsName = (cells: string[], at: number): boolean =>
    cells[at]?.length === names[at]?.length && foldName(cells[at] ?? '') === foldName(names[at] ?? '');
  return (cells) => {
    if (cells.length > maxColumns) return tooWide;
    if (cells.every(isBlank)) return [];
    if (cells.length < width || (cells.length > names.length && filled(cells.slice(names.length)) > 0)) {
      return `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'} where the header has ${width}`;
    }
    if (used.every((at) => isBlank(cells[at]))) return noValues;
    if (options.header !== false && used.length > 1 && used.every((at) => sameAsName(cells, at)))
      return 'repeats the header';
    if (totalLabels.includes(cells[0] ?? '') && isSums(cells.slice(1))) return 'a row of totals';
    const picked = columns.map((at) => (at === undefined ? null : cells[at] || null));
    return series ? seriesRows(series, picked, names, cells) : [picked];
  };
}

function isSums(cells: string[]): boolean {
  return cells.some(isBlank) && cells.every((cell) => /^[-\d.,:%\s]*$/.test(cell));
}

/** Finds the fields of a table. `firstRows` gives the cells of the rows below its header. */
export function chooseTableLayout(
  reading: Reading,
  format: string,
  names: string[],
  firstRows: (count: number) => (string | null)[][],
): Chosen {
  const samples = new Map<number, (string | null)[][]>();
  const isData = (cells: (string | null)[]): boolean =>
    !cells.every(isBlank) && !totalLabels.includes(cells[0] ?? '') && cells.some((cell, at) => cell !== names[at]);
  const values = (column: string, count = sampleRows): (string | null)[] => {
    if (!samples.has(count)) samples.set(count, firstRows(count).filter(isData));
    const at = names.indexOf(column);
    return samples.get(count)!.map((cells) => (isBlank(cells[at]) ? null : cells[at]!));
  };
  refuseHeaderless(reading, names, values);
  return chooseLayout(reading, { format, columns: names.length > maxColumns ? [] : names, values });
}

/** Without this check, columns would be guessed from their content, and the first row lost as the header. */
function refuseHeaderless({ matcher, options, file }: Reading, names: string[], below: Sample['values']): void {
  if (options.header === false || matcher.match(names).some((positions) => positions.length > 0)) return;
  const isValue = (name: string): boolean => /^(https?:|\d+(\.\d+)?$)/.test(name) || parseInstant(name) !== undefined;
  // `user1` above `user2` and `user3` is one of them.
  const shapeOf = (text: string | null): string => (text ?? '').replace(/\d+/g, '0');
  const isLikeItsColumn = (name: string): boolean =>
    /\d/.test(name) && 2 * below(name).filter((cell) => shapeOf(cell) === shapeOf(name)).length > below(name).length;
  const values = names.slice(0, maxColumns).filter((name, at) => isValue(name) || (at < 50 && isLikeItsColumn(name)));
  // A column per day has dates for names.
  if (values.length === 0 || (values.length > 2 && values.every((name) => parseInstant(name) !== undefined))) return;
  throw new PipelineError(
    `${file!.source}: no known column, and the first row holds values such as ${quoted(values[0]!)}; ` +
      `if the file has no header, ${byPosition}`,
  );
}
