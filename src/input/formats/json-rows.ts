import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../runtime/errors.ts';
import { isObject } from '../../runtime/json.ts';
import { nestedTooDeep } from '../limits.ts';
import { type Cells, noValues, notUtf8, type Reading } from '../source.ts';
import { isCutShort, isTooDeep, parseJson } from './json-text.ts';

type JsonObject = Record<string, unknown>;

/** The rows in one JSON record, or why it has none. */
export function jsonRows(reading: Reading, bytes: Buffer): Cells[] | string {
  const objects = jsonObjects(reading, bytes);
  if (typeof objects === 'string') return objects;
  const rows = objects.rows.map((row) => cellsOf(reading, row));
  return !objects.isWrapped && rows[0]?.every((cell) => cell === null) ? noValues : rows;
}

/** The JSON of each row inside a wrapper. */
export function unwrappedRows(reading: Reading, bytes: Buffer): string[] | undefined {
  const objects = jsonObjects(reading, bytes);
  return typeof objects === 'object' && objects.isWrapped ? objects.rows.map((row) => JSON.stringify(row)) : undefined;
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
function unwrap({ spec, matcher }: Reading, document: JsonObject): JsonObject[] | undefined {
  const known = spec.wrapper?.keys.some((key) => Object.hasOwn(document, key)) && spec.wrapper.unwrap(document);
  if (known) return known;
  const lists = Object.values(document).filter((value) => Array.isArray(value) && isObject(value[0])) as unknown[][];
  if (lists.length === 0 || !matcher.lack(Object.keys(document))) return undefined;
  const tables = lists.filter(
    (list): list is JsonObject[] => list.every(isObject) && !matcher.lack(Object.keys(list[0] ?? {})),
  );
  return tables.length === 1 ? tables[0] : undefined;
}

function cellsOf(reading: Reading, row: JsonObject): Cells {
  const keys = Object.keys(row);
  return reading.matcher.match(keys).map((positions) => {
    let cell: string | null = null;
    for (const at of positions) {
      const key = keys[at] ?? '';
      const value = row[key];
      reading.keys.add(key);
      if (cell === null && value !== null && value !== undefined && value !== '') {
        cell = typeof value === 'object' ? JSON.stringify(value) : String(value);
      }
    }
    return cell;
  });
}
