// Text for people. Nothing here depends on the machine's locale.
import { eastAsianWidth } from 'get-east-asian-width';
import { dayMs, hourMs, minuteMs, secondMs } from '../runtime/time.ts';

/** Numbers are aligned right. Wrap text in `right` to align it so too. */
export type Cell = string | number | bigint | boolean | null | undefined | { right: string };

export const right = (text: string): Cell => ({ right: text });

/** With thousands separators, rounded to `decimals` places. */
export function formatNumber(value: number | bigint, decimals = 0): string {
  const [whole = '', fraction] = (typeof value === 'bigint' ? String(value) : value.toFixed(decimals)).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** `1 row`, `2,000 rows`. */
export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${formatNumber(count)} ${count === 1 ? noun : many}`;
}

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

/** Aligned columns, counting Hangul as two cells. `style` may colour a finished cell. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly Cell[])[],
  style: (text: string, row: number, column: number) => string = (text) => text,
): string {
  const lines = [header, ...rows].map((row) => row.map(textOf));
  const widths = header.map((_, column) =>
    lines.reduce((widest, line) => Math.max(widest, widthOf(line[column] ?? '')), 0),
  );
  const isRight = header.map((_, column) => rows.some((row) => alignsRight(row[column])));
  return lines
    .map((line, row) => {
      const cells = line.map((text, column) => {
        const padding = ' '.repeat(widths[column]! - widthOf(text));
        const shown = row === 0 ? paint('bold', text) : style(text, row - 1, column);
        return isRight[column] ? padding + shown : shown + padding;
      });
      return cells.join('  ').trimEnd();
    })
    .join('\n');
}

/** Terminal cells: two for Hangul and most emoji, and none for a mark that joins the character before it. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const spacing = text.replace(/[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/gu, '');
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
