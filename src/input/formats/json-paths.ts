// Values and rows that lie below the top of a JSON document.
import { isObject } from '../../runtime/json.ts';
import { foldName } from '../columns/names.ts';
import type { RowPath } from '../source.ts';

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

/** A list of plain values, such as `["2026-03-01", 1000]`, is a row when it stands in a list. */
function isTuple(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > 1 && value.every((item) => typeof item !== 'object' || item === null);
}

/** Whether a step of a path can be taken from this object. */
export function hasStep(object: JsonObject, step: RowPath[number]): boolean {
  return [step].flat().some((key) => key === everyKey || Object.hasOwn(object, key));
}

/**
 * The rows at a path from `rowPaths`. The keys that `*` passes are `parent.key`, `parent.key2` and so on. A tuple's first
 * cell is its `key`, and the others are named after its list: `points.1`, `points.2`.
 */
export function rowsAt(start: unknown, rowPath: RowPath): JsonObject[] {
  const listName = [rowPath.at(-1) ?? everyKey].flat()[0]!.replace(everyKey, 'value');
  const asRow = (tuple: unknown[]): JsonObject =>
    Object.fromEntries(tuple.map((cell, at) => [at === 0 ? 'key' : `${listName}.${at}`, cell]));

  function below(value: unknown, path: RowPath, parent: JsonObject, keys: number): JsonObject[] {
    const [step, ...rest] = path;
    if (Array.isArray(value))
      return value.flatMap((item) =>
        below(step === undefined && isTuple(item) ? asRow(item) : item, path, parent, keys),
      );
    // A value such as `null` in the list gives an empty row, and so a reject.
    if (!isObject(value)) return [withParent({}, parent)];
    if (step === undefined) return [withParent(value, parent)];
    if (step === everyKey) {
      const name = keys === 0 ? 'key' : `key${keys + 1}`;
      return Object.entries(value).flatMap(([key, item]) => below(item, rest, { ...parent, [name]: key }, keys + 1));
    }
    const taken = typeof step === 'string' ? [step] : step.filter((key) => Object.hasOwn(value, key));
    const others = Object.fromEntries(Object.entries(value).filter(([key]) => !taken.includes(key)));
    return taken.flatMap((key) => below(value[key], rest, { ...parent, ...others }, keys));
  }
  return below(start, rowPath, {}, 0);
}

/** The paths at which some documents may hold rows, the shortest first. */
export function rowPaths(documents: readonly JsonObject[]): string[][] {
  const found = new Map<string, string[]>();
  const visit = (value: unknown, path: string[], isRow: boolean): void => {
    const holdsRow = Array.isArray(value) ? isTuple(value[0]) : isRow && isObject(value);
    if (holdsRow) found.set(JSON.stringify(path), path);
    if (Array.isArray(value)) return value.slice(0, 3).forEach((item) => visit(item, path, true));
    if (!isObject(value) || path.length === maxDepth) return;
    if (!isKeyedById(value))
      return Object.entries(value).forEach(([key, inner]) => visit(inner, [...path, key], false));
    const filled = Object.values(value).filter((inner) => !isEmptyList(inner));
    for (const inner of filled.slice(0, 3)) visit(inner, [...path, everyKey], true);
  };
  for (const document of documents) visit(document, [], false);
  return [...found.values()].sort((a, b) => a.length - b.length);
}

const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;

/** Whether the keys are data: the values are all objects or lists, and alike, or else the keys are like codes. */
function isKeyedById(object: JsonObject): boolean {
  const entries = Object.entries(object).slice(0, 20);
  if (entries.length === 0 || entries.some(([, value]) => typeof value !== 'object' || value === null)) return false;
  if (2 * entries.filter(([key]) => /\d|[A-Z]{2}/.test(key)).length > entries.length) return true;
  const rows = entries.flatMap(([, value]) => (Array.isArray(value) ? value.slice(0, 1) : [value]));
  // Tuples are alike whatever they count, so `views` beside `likes` would pass for two ids.
  return rows.length > 1 && !rows.some(isTuple) && new Set(rows.map((row) => Object.keys(row ?? {}).join())).size === 1;
}

/** The paths of a document's lists, outside other lists. */
export function listsIn(document: JsonObject): { empty: string[]; filled: string[] } {
  const lists = [...flatten(document)].filter(([, value]) => Array.isArray(value));
  const pathsOf = (areEmpty: boolean): string[] =>
    lists.filter(([, list]) => isEmptyList(list) === areEmpty).map(([path]) => path);
  return { empty: pathsOf(true), filled: pathsOf(false) };
}
