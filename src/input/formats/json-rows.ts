import { isUtf8 } from 'node:buffer';
import { literal } from '../../engine/sql.ts';
import { messageOf } from '../../runtime/errors.ts';
import { foldName } from '../columns.ts';
import { deepestNesting, nestedTooDeep } from '../limits.ts';
import { type Cells, noValues, notUtf8, type Reading } from '../source.ts';
import { isCutShort, isTooDeep, parseJson } from './json-text.ts';
import { fieldList, pathList } from './native.ts';

type JsonObject = Record<string, unknown>;

/** The rows in one JSON record, or why it has none. */
export function jsonRows(reading: Reading, bytes: Buffer): Cells[] | string {
  const objects = jsonObjects(reading, bytes);
  if (typeof objects === 'string') return objects;
  const rows = objects.rows.map((row) => cellsOf(reading, row));
  return !objects.isWrapped && rows[0]?.every((cell) => cell === null) ? noValues : rows;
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

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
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

/** Notes the keys in a sample, so that the first scan already asks for them. */
export function learnKeys({ keys, matcher }: Reading, sample: string): string[] {
  const found = [...new Set(sample.match(/(?<=[{,]\s{0,40}")[^"\\]{1,100}(?="\s*:)/g))];
  for (const positions of matcher.match(found)) for (const at of positions) keys.add(found[at] ?? '');
  return found;
}

/**
 * Reads each object as a map, which costs little more than naming its keys and also shows the keys that we did
 * not expect. `others` are keys known to be of no use.
 */
export function jsonScanSql(reading: Reading, paths: string[], format: 'nd' | 'array', others: string[]): string {
  const { spec, matcher } = reading;
  const keys = [...reading.keys];
  const wrapperKeys = spec.wrapper?.keys ?? [];
  const values = matcher.match(keys).map((positions) => {
    const choices = positions.map((at) => `m[${literal(keys[at] ?? '')}]`);
    if (choices.length === 0) return 'NULL::VARCHAR';
    return choices.length === 1 ? choices[0] : `coalesce(${choices.map((it) => `nullif(${it}, '')`).join(', ')})`;
  });
  const expected = [...new Set([...keys, ...others])].filter((key) => keys.includes(key) || !wrapperKeys.includes(key));
  const telling = [...matcher.names, ...wrapperKeys.map(foldName)];
  const isNew = `NOT list_contains(${textList(expected)}, k)
    AND list_contains(${textList(telling)}, regexp_replace(lower(k), '[^\\pL\\pN]', '', 'g'))`;
  const mayBeDeep = `strlen(v) >= ${deepestNesting} AND (prefix(v, '[') OR prefix(v, '{'))
    AND strlen(regexp_replace(v, '[^[{]+', '', 'g')) >= ${deepestNesting}`;
  const names = values.map((_value, index) => `v${index}`);
  const required = names.filter((_name, index) => spec.fields[index]?.required);
  const isEmpty = `coalesce(${names.join(', ')}) IS NULL`;
  const mayWrap =
    required.length > 0 ? `has_list AND (${required.map((name) => `${name} IS NULL`).join(' OR ')})` : 'false';

  return `SELECT file_index, odd OR ${isEmpty} OR ${mayWrap} AS _doubt, ${fieldList(
    spec,
    names.map((name) => `nullif(${name}, '')`),
  )}
    FROM (
      SELECT file_index, ${values.map((value, index) => `${value} AS v${index}`).join(', ')},
        len(list_filter(map_keys(m), lambda k: ${isNew})) + len(list_filter(map_values(m), lambda v: ${mayBeDeep})) > 0 AS odd,
        len(list_filter(map_values(m), lambda v: prefix(v, '[{'))) > 0 AS has_list
      FROM read_json(${pathList(paths)}, columns = {m: 'MAP(VARCHAR, VARCHAR)'}, records = false, format = '${format}',
        ignore_errors = ${format === 'nd'}, compression = 'uncompressed', hive_partitioning = false))`;
}

function textList(values: readonly string[]): string {
  return `[${values.length > 0 ? literal(values) : ''}]::VARCHAR[]`;
}
