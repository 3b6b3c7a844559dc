// Spark reads the files as lines and numbers them, since its CSV and JSON readers give no line numbers.
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { unescape } from 'node:querystring';
import type { Relation } from '../../engine/engine.ts';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import { chooseLayout, type Layout } from '../columns/layout.ts';
import { flatten } from '../formats/json-paths.ts';
import { jsonObjects } from '../formats/json-rows.ts';
import { headSize, maxRecordBytes } from '../limits.ts';
import { rawColumn } from '../rows/typing.ts';
import type { Reading } from '../source.ts';
import type { InputFile } from '../spec.ts';

/** A file as the cluster found it. */
export interface ClusterFile {
  /** Its position among the files of the read: `_file` in the relations. */
  index: number;
  file: InputFile;
  /** Its first line. */
  head: string;
  /** How many lines have an odd number of quotes. */
  unbalancedLines: number;
  layout?: Layout;
  /** Set if it must be decoded on this machine: the reason, for the log. */
  whyLocal?: string;
}

interface Block {
  path: string;
  start: number;
  size: number;
  modified_at: number;
  first_id: number;
  lines: number;
  head: string | null;
  unbalanced_lines: number;
  is_irregular: boolean;
}

/** Hadoop hides names that start with `_` or `.`, and takes a colon for the end of a scheme. */
const readable = /^[^_.:][^:]*\.((json|jsonl|ndjson|csv|tsv|txt)(\.gz)?|parquet)$/;

export const isReadableByName = ({ path }: InputFile): boolean => readable.test(basename(path));
const isParquet = ({ path }: InputFile): boolean => path.endsWith('.parquet');

/** Spark splits a large file into blocks. The ids are consecutive within a block, so its lines need no sorting. */
const place = [
  '_metadata.file_path AS path',
  '_metadata.file_block_start AS start',
  '_metadata.file_size AS size',
  'unix_millis(_metadata.file_modification_time) AS modified_at',
  'monotonically_increasing_id() AS id',
];

export const quoteCountSql = `(octet_length(value) - octet_length(replace(value, '"', '')))`;

const blocksSql = String.raw`
  SELECT
    path, start, size, modified_at, min(id) AS first_id, count(*) AS lines,
    min_by(CASE WHEN start = 0 THEN left(value, ${headSize}) END, id) AS head,
    count_if(${quoteCountSql} % 2 = 1) AS unbalanced_lines,
    bool_or(
      value IS NULL OR NOT is_valid_utf8(value) OR octet_length(value) > ${maxRecordBytes}
      OR instr(value, chr(13)) BETWEEN 1 AND length(value) - 1
    ) AS is_irregular
  FROM {{read}}
  GROUP BY path, start, size, modified_at`;

/**
 * `lines` is a view of `_file`, `_line` and `value`. A row of a Parquet file becomes a line of
 * JSON. `seenFiles` leaves out the empty files.
 */
export async function readLines(
  spark: SparkEngine,
  files: ReadonlyMap<number, InputFile>,
): Promise<{ seenFiles: ClusterFile[]; lines: Relation }> {
  const asJson = `CASE WHEN NOT contains(typeof(struct(*)), ':binary') THEN to_json(struct(*), map('ignoreNullFields', 'false')) END`;
  const readers = [
    { format: 'text', value: 'value', options: { lineSep: '\n' } as Record<string, string> },
    { format: 'parquet', value: asJson, options: { mergeSchema: 'true' } },
  ] as const;
  const sources: Record<string, Relation> = {};
  for (const { format, value, options } of readers) {
    const locations = [...files.values()]
      .filter((file) => isParquet(file) === (format === 'parquet'))
      .map(({ path }) => path);
    if (locations.length === 0) continue;
    sources[format] = await spark.read({
      format,
      locations,
      options,
      select: [...place, `${value} AS value`],
    });
  }
  const selects = Object.keys(sources).map(
    (format) => `SELECT path, start, size, modified_at, id, value FROM {{${format}}}`,
  );
  const { relation: read } = await spark.materialize(selects.join(' UNION ALL '), sources);
  const blocks = await spark.query<Block>(blocksSql, { read });

  const indexOf = new Map([...files].map(([index, { path }]) => [path, index]));
  const byIndex = new Map<number, ClusterFile & { lines: number }>();
  const shifts: unknown[][] = [];
  for (const block of blocks.sort((a, b) => a.start - b.start)) {
    const index = indexOf.get(
      unescape(block.path)
        .replace(/^s3a:/, 's3:')
        .replace(/^file:\/+/, '/'),
    );
    if (index === undefined) continue;
    const file = files.get(index)!;
    const seen = byIndex.get(index) ?? { index, file, head: block.head ?? '', unbalancedLines: 0, lines: 0 };
    byIndex.set(index, seen);
    shifts.push([block.path, block.start, index, BigInt(seen.lines + 1) - BigInt(block.first_id)]);
    seen.lines += block.lines;
    seen.unbalancedLines += block.unbalanced_lines;
    if (block.is_irregular) seen.whyLocal = 'it is not plain UTF-8 lines';
    if (block.start === 0 && !(await isSameFile(file, block)))
      seen.whyLocal = 'the cluster has another file at its path';
  }
  const columns = { path: 'string', start: 'long', _file: 'integer', shift: 'long' } as const;
  const blockShifts = await spark.load(columns, [shifts]);
  const lines = await spark.view(
    `SELECT /*+ BROADCAST(blocks) */ _file, id + shift AS _line, value
    FROM {{read}} JOIN {{blockShifts}} AS blocks USING (path, start)`,
    { read, blockShifts },
  );
  return { seenFiles: [...byIndex.values()], lines };
}

async function isSameFile({ path, download }: InputFile, seen: Block): Promise<boolean> {
  if (download) return true;
  const { size, mtimeMs } = await stat(path);
  return size === seen.size && Math.abs(mtimeMs - seen.modified_at) < 1000;
}

/**
 * What csv.ts and json.ts share. Both turn lines into the raw text of each field, in Spark's own SQL. Their queries
 * read `{{lines}}` and give `_file`, `_line`, `_record`, the raw columns and `_fallback`, which says what JavaScript must
 * read instead: nothing (null), this 'record', or its whole 'file'.
 */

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
