import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../runtime/errors.ts';
import { isObject } from '../../runtime/json.ts';
import { nestedTooDeep } from '../limits.ts';
import { seriesRows } from '../series.ts';
import { type Cells, noValues, notUtf8, type Reading } from '../source.ts';
import { flatten, type JsonObject, rowsAt, withParent, withPaths } from './json-paths.ts';
import { isCutShort, isTooDeep, parseJson } from './json-text.ts';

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
  if (rowPath && (rowPath[0] === '*' || Object.hasOwn(document, rowPath[0]!))) return rowsAt(document, rowPath);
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
