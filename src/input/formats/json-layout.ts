import { PipelineError } from '../../runtime/errors.ts';
import { acceptLayout, type Attempt, type Chosen, sampleRows, tryLayout } from '../columns/layout.ts';
import { foldName } from '../columns/names.ts';
import { mapFlag, quoted } from '../notes.ts';
import type { Reading, RowPath, SourceRecord } from '../source.ts';
import type { Sample } from '../spec.ts';
import { flatten, type JsonObject, rowPaths, rowsAt, valueAt } from './json-paths.ts';
import { cellOf, jsonObjects } from './json-rows.ts';

/** The keys of this many rows are the file's columns. Keys that come later are matched by name alone. */
const rowsForColumns = 10;

/** Lists that may look like the rows, and are about something else. */
const besideTheRows = /repl(y|ies)|responses?$|answer|related|recommend|similar|suggest/i;

/** Finds where in its documents a file has its rows, and the fields in those. */
export function chooseJsonLayout(reading: Reading, format: string, records: () => SourceRecord[]): Chosen {
  const rowsBelow = (rowPath: RowPath | undefined, count: number): JsonObject[] =>
    firstRows({ ...reading, rowPath }, records(), count);
  const attempt = (rowPath?: RowPath): Attempt =>
    tryLayout(
      { ...reading, rowPath },
      sampleOf(reading, format, (count) => rowsBelow(rowPath, count)),
    );

  const top = attempt();
  if (reading.spec.keyField === undefined || isComplete(top)) return acceptLayout(top);

  // Lists that have the key field come first. Without one, the top stands if it can be read at all.
  const documents = rowsBelow([], rowsForColumns);
  const inner = rowPaths(documents)
    .filter((path) => rowsAt(documents, path).length > 0)
    .map(attempt);
  const complete = inner.filter(isComplete);
  const lists = bestLists(complete.length > 0 || mayHoldRows(top) ? complete : inner.filter(mayHoldRows));
  if (lists.length === 0) return acceptLayout(top);

  const found = lists.length === 1 ? lists[0]! : attempt(unitedPath(lists));
  const { notes, source } = found.chosen.layout;
  notes.unshift({ kind: 'guess', message: `took the rows from ${listed(lists)} in each document`, sources: [source] });
  return acceptLayout(found);
}

function firstRows(reading: Reading, records: SourceRecord[], count: number): JsonObject[] {
  const rows: JsonObject[] = [];
  for (const { bytes } of records) {
    const objects = jsonObjects(reading, bytes);
    if (typeof objects === 'object') rows.push(...objects.rows.slice(0, count));
    if (rows.length >= count) break;
  }
  return rows.slice(0, count);
}

const isUsable = ({ chosen }: Attempt): boolean => !chosen.matcher.missingColumns(chosen.layout.columns);
/** A refusal is a question about rows that are there. */
const mayHoldRows = (attempt: Attempt): boolean => attempt.refusal !== undefined || isUsable(attempt);
const keyColumn = ({ chosen }: Attempt): string | undefined => chosen.layout.fields[chosen.spec.keyField!];

/** Whether the rows have the key field, or several columns that could be it. `views: [[day, count], …]` is none. */
function isComplete(attempt: Attempt): boolean {
  const { layout, spec } = attempt.chosen;
  const column = keyColumn(attempt);
  if (column === undefined) return attempt.openField === spec.keyField && isUsable(attempt);
  return mayHoldRows(attempt) && !isJsonList(layout.values(column, 1)[0] ?? '');
}

function isJsonList(text: string): boolean {
  try {
    return text.startsWith('[') && Array.isArray(JSON.parse(text));
  } catch {
    return false;
  }
}

const pathOf = ({ chosen }: Attempt): string[] => chosen.rowPath!.flat();
const listed = (lists: Attempt[]): string => lists.map((list) => quoted(pathOf(list).join('.'))).join(' and ');

/** The lists nearest the top: of those that have the columns which --map names, if some do. */
function bestLists(lists: Attempt[]): Attempt[] {
  const hasMappedColumns = ({ chosen: { matcher, layout } }: Attempt): boolean =>
    [...matcher.mapped].every(([field, column]) => foldName(layout.fields[field] ?? '') === foldName(column));
  const preferences = [
    hasMappedColumns,
    (list: Attempt) => !pathOf(list).some((key) => besideTheRows.test(key)),
    (list: Attempt, _at: number, all: Attempt[]) => pathOf(list).length === pathOf(all[0]!).length,
  ];
  return preferences.reduce((left, prefer) => (left.some(prefer) ? left.filter(prefer) : left), lists);
}

/** Lists of the same rows, such as one for each category, are read as one. */
function unitedPath(lists: Attempt[]): RowPath {
  const [first] = lists as [Attempt];
  const { layout, spec } = first.chosen;
  if (lists.some((list) => keyColumn(list) !== keyColumn(first))) {
    const choices = [...new Set(lists.map((list) => mapFlag(spec.keyField!, keyColumn(list))))].join(' or ');
    throw new PipelineError(`${layout.source}: ${listed(lists)} hold different rows; say which with ${choices}`);
  }
  return pathOf(first).map((_key, at) => {
    const keys = [...new Set(lists.map((list) => pathOf(list)[at]!))];
    return keys.length === 1 ? keys[0]! : keys;
  });
}

function sampleOf({ paths: mapped }: Reading, format: string, rowsOf: (count: number) => JsonObject[]): Sample {
  const flatRow = (row: JsonObject): Map<string, unknown> => {
    const flat = flatten(row);
    for (const path of mapped)
      if (!flat.has(path) && valueAt(row, path) !== undefined) flat.set(path, valueAt(row, path));
    return flat;
  };
  const first = rowsOf(rowsForColumns);
  const columns = [...new Set(first.flatMap((row) => [...flatRow(row).keys()]))];
  const samples = new Map<number, Map<string, unknown>[]>();
  const values = (column: string, count = sampleRows): (string | null)[] => {
    if (!samples.has(count)) samples.set(count, rowsOf(count).map(flatRow));
    return samples.get(count)!.map((row) => cellOf(row.get(column)));
  };
  return {
    format,
    columns,
    paths: new Set(columns.filter((column) => !first.some((row) => Object.hasOwn(row, column)))),
    values,
  };
}
