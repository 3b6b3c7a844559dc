import { maxRecordBytes, maxColumns } from '../limits.ts';
import { backslash, endOfLine, isLineEnd, quote, space, type Splitter } from './records.ts';

// What `closingQuote` gives in place of an offset.
const needsMoreBytes = -1;
const unclosed = -2;
const notQuoted = -3;

/** Records that are not empty. A line end inside quotes belongs to its cell. */
export function splitCsv(delimiter: string): Splitter {
  const separator = delimiter.charCodeAt(0);
  return (bytes, from, isLast) => {
    let start = from;
    while (isLineEnd(bytes[start])) start++;
    let end = nextMark(bytes, start);
    while (end < bytes.length && bytes[end] === quote) {
      const close = startsCell(bytes, start, end, separator) ? closingQuote(bytes, end, separator, isLast) : notQuoted;
      if (close === needsMoreBytes && bytes.length - start < maxRecordBytes) return undefined;
      // A stray quote costs its own line, and not the lines after it.
      if (close === unclosed || close === needsMoreBytes) end = endOfLine(bytes, end);
      else end = nextMark(bytes, (close === notQuoted ? end : close) + 1);
    }
    return end < bytes.length || isLast || start === end ? { start, end, next: end } : undefined;
  };
}

/** The offset of the next quote or line end, or the length. */
function nextMark(bytes: Buffer, from: number): number {
  const { length } = bytes;
  for (let at = from; at < length; at++) {
    const byte = bytes[at]!;
    if (byte <= quote && (byte === quote || isLineEnd(byte))) return at;
  }
  return length;
}

/** Whether only spaces lie between an offset and the start of its cell. */
function startsCell(bytes: Buffer, recordStart: number, offset: number, separator: number): boolean {
  let at = offset;
  while (at > recordStart && bytes[at - 1] === space && separator !== space) at--;
  return at === recordStart || bytes[at - 1] === separator;
}

/** A record's cells, up to one past the limit, or undefined if it opens a quote and never closes it. */
export function csvCells(bytes: Buffer, delimiter: string): string[] | undefined {
  if (!bytes.includes(quote)) return bytes.toString().split(delimiter, maxColumns + 1);
  const separator = delimiter.charCodeAt(0);
  const cells: string[] = [];
  for (let start = 0; start <= bytes.length && cells.length <= maxColumns;) {
    let open = start;
    while (bytes[open] === space && separator !== space) open++;
    const close = bytes[open] === quote ? closingQuote(bytes, open, separator, true) : notQuoted;
    if (close === unclosed) return undefined;
    const next = bytes.indexOf(separator, close === notQuoted ? start : close);
    const end = next < 0 ? bytes.length : next;
    cells.push(
      close === notQuoted ? bytes.toString('utf8', start, end) : unquote(bytes.toString('utf8', open + 1, close)),
    );
    start = end + 1;
  }
  return cells;
}

/** How many cells a record has, without decoding them. Undefined if its quotes are not the standard's. */
export function cellCount(bytes: Buffer, delimiter: string): number | undefined {
  const separator = delimiter.charCodeAt(0);
  let count = 1;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === separator) count++;
    else if (bytes[at] === quote && (at === 0 || bytes[at - 1] === separator)) {
      at = closingQuote(bytes, at, separator, true);
      if (at < 0) return undefined;
    }
  }
  return count;
}

function unquote(text: string): string {
  return text.replace(/""|\\"(?!")/g, '"');
}

/** Where the quoted cell at `open` ends. `notQuoted` is for a cell such as `"Hello" world`, which is not quoted at all. */
function closingQuote(bytes: Buffer, open: number, separator: number, isLast: boolean): number {
  for (let at = bytes.indexOf(quote, open + 1); at >= 0; at = bytes.indexOf(quote, at + 1)) {
    let after = at + 1;
    if (bytes[after] === quote) {
      at++;
      continue;
    }
    while (bytes[after] === space && separator !== space) after++;
    if (after === bytes.length) return isLast ? at : needsMoreBytes;
    if (bytes[after] === separator || isLineEnd(bytes[after])) return at;
    if (bytes[at - 1] !== backslash) return bytes.subarray(open, at).some(isLineEnd) ? unclosed : notQuoted;
  }
  return isLast ? unclosed : needsMoreBytes;
}

export function csvLine(cells: readonly string[]): string {
  return cells.map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join();
}
