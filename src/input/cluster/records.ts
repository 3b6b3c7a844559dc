/**
 * What csv.ts and json.ts share. Both turn lines into the raw text of each field, in Spark's own SQL. Their queries
 * read `{{lines}}` and give `_file`, `_line`, `_record`, the raw columns and `_fallback`, which says what JavaScript must
 * read instead: nothing (null), this 'record', or its whole 'file'.
 */
import { flatten } from '../formats/json-paths.ts';
import { jsonObjects } from '../formats/json-rows.ts';
import { chooseLayout } from '../layout.ts';
import type { Reading } from '../source.ts';
import { rawColumn } from '../typing.ts';
import type { ClusterFile } from './lines.ts';

export const isJson = ({ head }: ClusterFile): boolean => /^\{.*\}\s*$/s.test(head);

/** Sets the file's `layout`, and its `whyLocal` unless the names at the top of its rows are enough to choose that. */
export function matchByName(reading: Reading, seen: ClusterFile, names: string[]): void {
  const paths = new Set(pathsInFirstRow(reading, seen).filter((path) => !names.includes(path)));
  // The rows are on the cluster, so a guess that asks for their values sends the file to the local reader.
  let readsValues = false;
  const values = (): [] => {
    readsValues = true;
    return [];
  };
  const sample = { format: isJson(seen) ? 'NDJSON' : 'CSV', columns: [...names, ...paths], paths, values };
  const chosen = chooseLayout({ ...reading, file: seen.file }, sample);
  seen.layout = chosen.layout;
  const { notes, fields, assumed } = chosen.layout;
  const { keyField } = reading.spec;
  const mayWrap = isJson(seen) && keyField !== undefined && !(keyField in fields);
  const isNested = chosen.paths.some((path) => !names.includes(path));
  // Only the local reader fills in assumed values, and a guess may assume one without a note.
  const isGuessed = readsValues || notes.length > 0 || Object.keys(assumed).length > 0;
  if (isGuessed || mayWrap || isNested) seen.whyLocal = 'its fields are nested, or must be recognised by content';
}

function pathsInFirstRow(reading: Reading, seen: ClusterFile): string[] {
  if (!isJson(seen)) return [];
  const objects = jsonObjects(reading, Buffer.from(seen.head));
  if (typeof objects === 'string' || objects.isWrapped) return [];
  return [...flatten(objects.rows[0]!).keys()];
}

export function linesOf(files: ClusterFile[]): string {
  return `(SELECT * FROM {{lines}} WHERE _file IN (${files.map(({ index }) => index).join(', ')}))`;
}

/** `value` without the CR of a CRLF. */
export const recordSql = 'CASE WHEN endswith(value, chr(13)) THEN left(value, length(value) - 1) ELSE value END';

export function rawList({ spec }: Reading, values: (string | undefined)[]): string {
  return spec.fields.map((_, index) => `${values[index] ?? 'CAST(NULL AS STRING)'} AS ${rawColumn(index)}`).join(', ');
}
