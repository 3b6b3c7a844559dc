import { PipelineError } from '../../runtime/errors.ts';
import { chooseLayout, type Layout, type Sample, sampleRows } from '../columns/layout.ts';
import { quoted } from '../notes.ts';
import type { Reading, SourceRecord } from '../source.ts';
import { flatten, type JsonObject, rowPaths, rowsAt, valueAt } from './json-paths.ts';
import { cellOf, jsonObjects } from './json-rows.ts';

/** The keys of this many rows are the file's columns. Keys that come later are matched by name alone. */
const rowsForColumns = 10;

type Chosen = Reading & { layout: Layout };

/** Finds where in its documents a file has its rows, and the fields in those. */
export function chooseJsonLayout(reading: Reading, format: string, records: () => SourceRecord[]): Chosen {
  const rowsOf = (someReading: Reading, count: number): JsonObject[] => {
    const rows: JsonObject[] = [];
    for (const { bytes } of records()) {
      const objects = jsonObjects(someReading, bytes);
      if (typeof objects === 'object') rows.push(...objects.rows.slice(0, count));
      if (rows.length >= count) break;
    }
    return rows.slice(0, count);
  };
  const { keyField } = reading.spec;
  const refusals: PipelineError[] = [];
  // The top of `{ID: {url, snapshots: […]}}` has an id column for each video. That is no fault if the rows lie deeper.
  const layoutAt = (rowPath?: string[]): Chosen | undefined => {
    let hasKeyField = keyField === undefined;
    const onLayout = (layout: Layout): void => {
      hasKeyField ||= keyField! in layout.fields;
      if (hasKeyField || refusals.length === 0) reading.onLayout?.(layout);
    };
    const nested = { ...reading, rowPath };
    const sample = sampleOf(reading, format, (count) => rowsOf(nested, count));
    try {
      return { ...chooseLayout({ ...nested, onLayout }, sample), onLayout: reading.onLayout };
    } catch (error) {
      if (hasKeyField || !(error instanceof PipelineError)) throw error;
      refusals.push(error);
      return undefined;
    }
  };
  const isUsable = ({ matcher, layout }: Chosen): boolean => !matcher.missingColumns(layout.columns);
  const isComplete = (chosen: Chosen): boolean => isUsable(chosen) && keyField! in chosen.layout.fields;

  const top = layoutAt();
  if (top && (keyField === undefined || isComplete(top))) return top;
  const documents = rowsOf({ ...reading, rowPath: [] }, rowsForColumns);
  const paths = rowPaths(documents).filter((path) => rowsAt(documents, path).length > 0);
  const inner = paths.flatMap((path) => layoutAt(path) ?? []);
  const complete = inner.filter(isComplete);
  if (complete.length === 0 && refusals.length > 0) throw refusals[0];
  const [best, rival] = complete.length > 0 || isUsable(top!) ? complete : inner.filter(isUsable);
  if (!best) return top!;
  const [path, rivalPath] = [best, rival].map((it) => it?.rowPath?.join('.'));
  if (rival?.rowPath!.length === best.rowPath!.length) {
    const lists = `${quoted(path!)} and ${quoted(rivalPath!)}`;
    throw new PipelineError(`${best.layout.source}: both ${lists} hold such rows; save the right list on its own`);
  }
  const message = `took the rows from ${quoted(path!)} in each document`;
  best.layout.notes.unshift({ kind: 'guess', message, sources: [best.layout.source] });
  return best;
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
