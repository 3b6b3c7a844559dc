// Text for people. Nothing here depends on the machine's locale.
import { stripVTControlCharacters } from 'node:util';
import { eastAsianWidth } from 'get-east-asian-width';
import { formatNumber, plural } from '../runtime/language.ts';
import { dayMs, hourMs, minuteMs, secondMs } from '../runtime/time.ts';

export { formatNumber, plural };

/** Numbers are aligned right. Wrap text in `right` to align it so too. */
export type Cell = string | number | bigint | boolean | null | undefined | { right: string };

export const right = (text: string): Cell => ({ right: text });

export const percent = (share: number): string => `${Math.round(share * 100)}%`;

export function bar(share: number, width = 20): string {
  return '█'.repeat(Math.max(share > 0 ? 1 : 0, Math.round(share * width) || 0)).padEnd(width, '░');
}

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

/** Plain text unless stdout is a terminal that wants colour. */
export function paint(style: keyof typeof styles, text: string): string {
  const isColoured = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return isColoured ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
}

/** Users' text on one line, with no control characters for the terminal to obey, cut to `width` characters. */
export function printable(text: string, width = Infinity): string {
  const characters = [...text.replace(/\p{Cc}+/gu, ' ')];
  return characters.length > width ? `${characters.slice(0, width - 1).join('')}…` : characters.join('');
}

/** The width to fit output to: COLUMNS, else the terminal's. A pipe or a file has no limit. */
export function terminalWidth(): number {
  const columns = Number(process.env.COLUMNS);
  if (Number.isInteger(columns) && columns > 0) return columns;
  return (process.stdout.isTTY && process.stdout.columns) || Infinity;
}

/** Breaks each line between words. Continuation lines keep its indentation, and a word is never split. */
export function wrap(text: string, width = terminalWidth()): string {
  const wrapped = text.split('\n').flatMap((line) => {
    const indent = /^ */.exec(line)![0];
    return breakLine(line.slice(indent.length), width - indent.length).map((part) => indent + part);
  });
  return wrapped.join('\n');
}

function breakLine(line: string, width: number): string[] {
  if (widthOf(line) <= width) return [line];
  const lines: string[] = [];
  for (const [, gap, word] of line.matchAll(/( *)([^ ]+)/g)) {
    const longer = lines.length > 0 && `${lines.at(-1)}${gap}${word}`;
    if (longer && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word!);
  }
  return lines.length > 0 ? lines : [''];
}

/** May colour a finished cell. `column` counts the dropped columns too. */
export type CellStyle = (text: string, row: number, column: number) => string;

export interface TableOptions {
  style?: CellStyle;
  /** The columns that a narrow terminal can do without, by header or position, the least useful first. */
  lesser?: readonly (string | number)[];
  width?: number;
}

const columnGap = '  ';

/** Aligned columns, counting Hangul as two cells. To fit the width it drops lesser columns, and then wraps text. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly Cell[])[],
  options: TableOptions | CellStyle = {},
): string {
  const settings: TableOptions = typeof options === 'function' ? { style: options } : options;
  const { style, lesser = [], width = terminalWidth() } = settings;
  const lines = [header, ...rows].map((row) => header.map((_, column) => textOf(row[column])));
  const isRight = header.map((_, column) => rows.some((row) => alignsRight(row[column])));
  const droppable = lesser.map((column) => (typeof column === 'number' ? column : header.indexOf(column)));
  const widths = [...fitColumns(lines, isRight, droppable, width)];
  return lines
    .flatMap((line, row) => {
      const cells = widths.map(([column, cellWidth]) => breakLine(line[column]!, cellWidth));
      return Array.from({ length: Math.max(...cells.map((parts) => parts.length)) }, (_, part) => {
        const padded = widths.map(([column, cellWidth], at) => {
          const text = cells[at]![part] ?? '';
          const padding = ' '.repeat(Math.max(0, cellWidth - widthOf(text)));
          const shown = row === 0 ? paint('bold', text) : (style?.(text, row - 1, column) ?? text);
          return isRight[column] ? padding + shown : shown + padding;
        });
        return padded.join(columnGap).trimEnd();
      });
    })
    .join('\n');
}

/** The width of each column that stays, by its position. */
function fitColumns(lines: string[][], isRight: boolean[], droppable: number[], limit: number): Map<number, number> {
  const widest = (texts: string[]): number => texts.reduce((width, text) => Math.max(width, widthOf(text)), 0);
  const excess = (widths: Map<number, number>): number =>
    [...widths.values()].reduce((sum, width) => sum + width + columnGap.length, -columnGap.length) - limit;
  const whole = new Map(isRight.map((_, column) => [column, widest(lines.map((line) => line[column]!))]));
  for (const column of droppable) if (excess(whole) > 0) whole.delete(column);
  if (excess(whole) <= 0) return whole;

  const narrowest = new Map(
    [...whole.keys()].map((column) => {
      const unbreakable = lines.flatMap((line, row) =>
        row > 0 && isRight[column] ? line[column]! : line[column]!.split(' '),
      );
      return [column, widest(unbreakable)];
    }),
  );
  // Wrapping a table that overflows even so would only make it harder to read.
  if (excess(narrowest) > 0) return whole;
  for (let left = excess(whole); left > 0; left--) {
    const [column, width] = [...whole]
      .filter(([column, width]) => width > narrowest.get(column)!)
      .reduce((wider, other) => (other[1] > wider[1] ? other : wider));
    whole.set(column, width - 1);
  }
  return whole;
}

/** Terminal cells: two for Hangul and most emoji, and none for a mark that joins the character before it. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const spacing = stripVTControlCharacters(text).replace(/[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/gu, '');
  return [...spacing].reduce((width, character) => width + eastAsianWidth(character.codePointAt(0)!), 0);
}

function alignsRight(cell: Cell): boolean {
  return typeof cell === 'number' || typeof cell === 'bigint' || (typeof cell === 'object' && cell !== null);
}

function textOf(cell: Cell): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'object') return printable(cell.right);
  if (typeof cell === 'number') return formatNumber(cell, Number.isInteger(cell) ? 0 : 2);
  return typeof cell === 'bigint' ? formatNumber(cell) : printable(String(cell));
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${formatNumber(bytes / 1000 ** power, power === 0 ? 0 : 1)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** A span of time in its largest unit, such as `3 hours`. */
export function formatAge(ms: number): string {
  const units = Object.entries({ day: 2 * dayMs, hour: 2 * hourMs, minute: 2 * minuteMs });
  const [name, twice] = units.find(([, least]) => ms >= least) ?? ['second', 2 * secondMs];
  return plural(Math.max(0, Math.floor((2 * ms) / twice)), name);
}
