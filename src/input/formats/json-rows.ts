import { isUtf8 } from 'node:buffer';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { isObject } from '../../runtime/json.ts';
import { maxNestingDepth, nestedTooDeep } from '../limits.ts';
import { type Cells, notUtf8, noValues, type Reading, seriesRows } from '../source.ts';
import { flatten, hasStep, type JsonObject, rowsAt, withParent, withPaths } from './json-paths.ts';
import { backslash, endOfLine, isLineEnd, isSpace, quote, type Splitter } from './records.ts';

/** The rows in one JSON record, or why it has none. */
export function jsonRows(reading: Reading, bytes: Buffer): Cells[] | string {
  const objects = jsonObjects(reading, bytes);
  if (typeof objects === 'string') return objects;
  const rows = objects.rows.flatMap((row) => rowsOf(reading, row));
  return !objects.isWrapped && rows[0]?.every((cell) => cell === null) ? noValues : rows;
}

/** The JSON of each row inside a wrapper. */
export function unwrappedRows(reading: Reading, bytes: Buffer): string[] | undefined {
  const objects = jsonObjects(reading, bytes);
  if (typeof objects === 'string' || !objects.isWrapped) return undefined;
  return objects.rows.flatMap((row) => rowsOf(reading, row).map(() => JSON.stringify(row)));
}

export function jsonObjects(reading: Reading, bytes: Buffer): { rows: JsonObject[]; isWrapped: boolean } | string {
  if (!isUtf8(bytes)) return notUtf8;
  if (isTooDeep(bytes)) return nestedTooDeep;
  let document: unknown;
  try {
    // Files that were joined end to end keep their byte-order marks, and lines cut from an array their commas.
    document = parseJson(
      bytes
        .toString()
        .trim()
        .replace(/(?<=\}),$/, ''),
    );
  } catch {
    return isCutShort(bytes) ? 'not valid JSON: it is cut short' : 'not valid JSON';
  }
  if (!isObject(document)) return 'not a JSON object';
  try {
    const inner = unwrap(reading, document);
    return { rows: inner ?? [document], isWrapped: inner !== undefined };
  } catch (error) {
    return messageOf(error);
  }
}

/** The rows inside a wrapper: one that the spec knows, or any such as `{"data": […]}` that is no row itself. */
function unwrap(reading: Reading, document: JsonObject): JsonObject[] | undefined {
  const { rowPath } = reading;
  if (rowPath?.length === 0) return undefined;
  if (rowPath && hasStep(document, rowPath[0]!)) return rowsAt(document, rowPath);
  return listedRows(reading, document)?.map((row) => withParent(row, document));
}

function listedRows({ spec, matcher, paths }: Reading, document: JsonObject): JsonObject[] | undefined {
  const lacks = (row: JsonObject): boolean => matcher.missingColumns(Object.keys(withPaths(row, paths))) !== undefined;
  const known = spec.wrapper?.keys.some((key) => Object.hasOwn(document, key)) && spec.wrapper.unwrap(document);
  if (known) return known;
  const lists = Object.values(document).filter((value) => Array.isArray(value) && isObject(value[0])) as unknown[][];
  if (lists.length === 0 || !lacks(document)) return undefined;
  const tables = lists.filter((list): list is JsonObject[] => list.every(isObject) && !lacks(list[0] as JsonObject));
  return tables.length === 1 ? tables[0] : undefined;
}

function rowsOf(reading: Reading, row: JsonObject): Cells[] {
  const cells = cellsOf(reading, withPaths(row, reading.paths));
  if (!reading.series) return [cells];
  const flat = flatten(row);
  return seriesRows(reading.series, cells, [...flat.keys()], [...flat.values()].map(cellOf));
}

export function cellOf(value: unknown): string | null {
  if (value === null || value === undefined || value === '') return null;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function cellsOf(reading: Reading, row: JsonObject): Cells {
  const keys = Object.keys(row);
  return reading.matcher.match(keys).map((positions) => {
    let cell: string | null = null;
    for (const at of positions) {
      const key = keys[at] ?? '';
      reading.keys.add(key);
      cell ??= cellOf(row[key]);
    }
    return cell;
  });
}

const [comma, openBracket, closeBracket, openBrace, closeBrace] = [44, 91, 93, 123, 125];

/** A string, or else something outside strings that JSON.parse would round or refuse. */
const token = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*|,(?=\s*[\]}])/g;

/** Parses as DuckDB does: long integers keep their digits (as text), and NaN and trailing commas pass. */
function parseJson(text: string): unknown {
  if (!/[:,[]\s*-?\d{16}/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // The lenient reading below gives the error.
    }
  }
  const spell = (found: string): string =>
    found === ',' ? '' : /^-?(\d{16,}$|[IN])/.test(found) ? `"${found}"` : found;
  return JSON.parse(text.replace(token, spell));
}

/** Whether a JSON text goes past the limit on nesting. */
function isTooDeep(bytes: Buffer): boolean {
  return bytes.length > maxNestingDepth && valueEnd(bytes, 0) === tooDeep;
}

const unfinished = -1;
const tooDeep = -2;

/**
 * The elements of top-level arrays, and top-level objects, however they are spread over lines. `isOpen` tells
 * whether the text so far ends between two elements of an array.
 */
export function splitDocuments(source: string): { split: Splitter; isOpen(): boolean } {
  let inArray = false;
  const split: Splitter = (bytes, from, isLast) => {
    const first = bytes[from];
    const skip = { start: from, end: from, next: from + 1 };
    if (isSpace(first) || first === comma) return skip;
    if (first === (inArray ? closeBracket : openBracket)) {
      inArray = !inArray;
      return skip;
    }
    const isNested = first === openBrace || first === openBracket;
    const end = isNested || inArray ? valueEnd(bytes, from) : endOfLine(bytes, from);
    if (end === tooDeep) throw new PipelineError(`${source}: ${nestedTooDeep}`);
    if (end !== unfinished && (end < bytes.length || isLast)) return { start: from, end, next: end };
    if (!isLast) return undefined;
    inArray = false;
    return { start: from, end: bytes.length, next: bytes.length };
  };
  return { split, isOpen: () => inArray };
}

/** Whether a JSON text ends inside an object or an array. */
function isCutShort(bytes: Buffer): boolean {
  return (bytes[0] === openBrace || bytes[0] === openBracket) && valueEnd(bytes, 0) === unfinished;
}

/** The offset just past the value that starts at `from`. */
function valueEnd(bytes: Buffer, from: number): number {
  let depth = 0;
  for (let at = from; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === quote) {
      // No string holds a line end, so a stray quote misleads us for one line at most.
      for (at++; at < bytes.length && bytes[at] !== quote && !isLineEnd(bytes[at]); at++)
        if (bytes[at] === backslash) at++;
    } else if (byte === openBrace || byte === openBracket) {
      if (++depth > maxNestingDepth) return tooDeep;
    } else if (byte === closeBrace || byte === closeBracket) {
      if (depth === 0) return Math.max(at, from + 1);
      if (--depth === 0) return at + 1;
    } else if (depth === 0 && (byte === comma || isLineEnd(byte))) return at;
  }
  return unfinished;
}
