// Values and rows that lie below the top of a JSON document.
import { isObject } from '../../runtime/json.ts';
import { foldName } from '../columns/names.ts';

export type JsonObject = Record<string, unknown>;

const maxDepth = 4;
/** In a path to rows, every value of an object that is keyed by ids or by days. */
const everyKey = '*';

export const isPath = (column: string): boolean => /.[.[]./.test(column);

/** The value at `a.b`, `a.0.b` or `a[0].b`. Keys match as column names do. */
export function valueAt(row: JsonObject, path: string): unknown {
  let value: unknown = row;
  for (const step of path.split(/[.[\]]+/).filter(Boolean)) {
    if (typeof value !== 'object' || value === null) return undefined;
    const key = Object.hasOwn(value, step) ? step : Object.keys(value).find((it) => foldName(it) === foldName(step));
    value = key === undefined ? undefined : (value as JsonObject)[key];
  }
  return value;
}

/** The row with a key for each of these paths that it has. */
export function withPaths(row: JsonObject, paths: readonly string[]): JsonObject {
  if (paths.length === 0) return row;
  const wider = { ...row };
  for (const path of paths.filter((it) => !Object.hasOwn(row, it))) {
    const value = valueAt(row, path);
    if (value !== undefined) wider[path] = value;
  }
  return wider;
}

/** Every value of the row and of the objects in it, by path. Lists are not entered. */
export function flatten(
  row: JsonObject,
  prefix = '',
  depth = 1,
  flat = new Map<string, unknown>(),
): Map<string, unknown> {
  for (const key of Object.getOwnPropertyNames(row)) {
    const value = row[key];
    const isWrapper = !Object.prototype.propertyIsEnumerable.call(row, key);
    if (!isWrapper) flat.set(prefix + key, value);
    if (isObject(value) && depth < maxDepth) flatten(value, `${prefix}${key}.`, depth + 1, flat);
  }
  return flat;
}

/** Lets `parent.KEY` reach the wrapper. The key is hidden, so that the row's text stays its own. */
export function withParent(row: JsonObject, parent: JsonObject): JsonObject {
  if (!isObject(row) || Object.hasOwn(row, 'parent')) return row;
  return Object.defineProperty(row, 'parent', { value: parent });
}

/** The rows at a path from `rowPaths`. The keys that `*` passes are `parent.key`, `parent.key2` and so on. */
export function rowsAt(value: unknown, path: readonly string[], parent: JsonObject = {}, keys = 0): JsonObject[] {
  if (Array.isArray(value)) return value.flatMap((item) => rowsAt(item, path, parent, keys));
  // A value such as `null` in the list gives an empty row, and so a reject.
  if (!isObject(value)) return [withParent({}, parent)];
  const [step, ...rest] = path;
  if (step === undefined) return [withParent(value, parent)];
  if (step === everyKey) {
    const name = keys === 0 ? 'key' : `key${keys + 1}`;
    return Object.entries(value).flatMap(([key, item]) => rowsAt(item, rest, { ...parent, [name]: key }, keys + 1));
  }
  const { [step]: inner, ...others } = value;
  return rowsAt(inner, rest, { ...parent, ...others }, keys);
}

/** The paths at which some documents may hold rows, the shortest first. */
export function rowPaths(documents: readonly JsonObject[]): string[][] {
  const found = new Map<string, string[]>();
  const visit = (value: unknown, path: string[], isRow: boolean): void => {
    if (Array.isArray(value)) return value.slice(0, 3).forEach((item) => visit(item, path, true));
    if (!isObject(value)) return;
    if (isRow) found.set(JSON.stringify(path), path);
    if (path.length === maxDepth) return;
    if (isKeyedById(value)) visit(Object.values(value), [...path, everyKey], true);
    else for (const [key, inner] of Object.entries(value)) visit(inner, [...path, key], false);
  };
  for (const document of documents) visit(document, [], false);
  return [...found.values()].sort((a, b) => a.length - b.length);
}

/** Whether the keys are data: the values are all objects or lists, and alike, or else the keys have digits. */
function isKeyedById(object: JsonObject): boolean {
  const entries = Object.entries(object).slice(0, 20);
  if (entries.length === 0 || entries.some(([, value]) => typeof value !== 'object' || value === null)) return false;
  if (2 * entries.filter(([key]) => /\d/.test(key)).length > entries.length) return true;
  const shapes = entries.map(([, value]) => Object.keys((Array.isArray(value) ? value[0] : value) ?? {}).join());
  return entries.length > 1 && new Set(shapes).size === 1;
}
