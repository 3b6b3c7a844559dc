// The first look that Spark takes at people's files: their lines, numbered.
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { unescape } from 'node:querystring';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import type { Layout } from '../layout.ts';
import { headSize, longestRecord } from '../limits.ts';
import type { InputFile } from '../spec.ts';

/** A file as the cluster found it. */
export interface Survey {
  /** Its position among the files of the read: `_file` in the relations. */
  index: number;
  file: InputFile;
  /** Its first line. */
  head: string;
  /** How many lines have an odd number of quotes. */
  openQuotes: number;
  layout?: Layout;
  /** Why its lines cannot be trusted, if they cannot. */
  fault?: string;
}

interface Block {
  path: string;
  start: number;
  size: number;
  modified_at: number;
  first_id: number;
  lines: number;
  head: string | null;
  open_quotes: number;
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

const blocksSql = String.raw`
  SELECT
    path, start, size, modified_at, min(id) AS first_id, count(*) AS lines,
    min_by(CASE WHEN start = 0 THEN left(value, ${headSize}) END, id) AS head,
    count_if((octet_length(value) - octet_length(replace(value, '"', ''))) % 2 = 1) AS open_quotes,
    bool_or(
      value IS NULL OR NOT is_valid_utf8(value) OR octet_length(value) > ${longestRecord}
      OR instr(value, chr(13)) BETWEEN 1 AND length(value) - 1
    ) AS is_irregular
  FROM {{read}}
  GROUP BY path, start, size, modified_at`;

/**
 * Defines the relation `lines`: `_file`, `_line` and `value`. A row of a Parquet file becomes a line of JSON.
 * Empty files give no survey.
 */
export async function readLines(
  spark: SparkEngine,
  name: (role: string) => string,
  files: ReadonlyMap<number, InputFile>,
): Promise<Survey[]> {
  const asJson = `CASE WHEN NOT contains(typeof(struct(*)), ':binary') THEN to_json(struct(*), map('ignoreNullFields', 'false')) END`;
  const readers = [
    { format: 'text', value: 'value', options: { lineSep: '\n' } as Record<string, string> },
    { format: 'parquet', value: asJson, options: { mergeSchema: 'true' } },
  ] as const;
  const sources: string[] = [];
  for (const { format, value, options } of readers) {
    const locations = [...files.values()]
      .filter((file) => isParquet(file) === (format === 'parquet'))
      .map(({ path }) => path);
    if (locations.length === 0) continue;
    await spark.read(name(format), { format, locations, options, select: [...place, `${value} AS value`] });
    sources.push(`SELECT * FROM ${name(format)}`);
  }
  await spark.materialize(name('read'), sources.join(' UNION ALL '));
  const blocks = await spark.query<Block>(blocksSql, { read: name('read') });

  const indexOf = new Map([...files].map(([index, { path }]) => [path, index]));
  const surveys = new Map<number, Survey & { lines: number }>();
  const shifts: unknown[][] = [];
  for (const block of blocks.sort((a, b) => a.start - b.start)) {
    const index = indexOf.get(
      unescape(block.path)
        .replace(/^s3a:/, 's3:')
        .replace(/^file:\/+/, '/'),
    );
    if (index === undefined) continue;
    const file = files.get(index)!;
    const survey = surveys.get(index) ?? { index, file, head: block.head ?? '', openQuotes: 0, lines: 0 };
    surveys.set(index, survey);
    shifts.push([block.path, block.start, index, BigInt(survey.lines + 1) - BigInt(block.first_id)]);
    survey.lines += block.lines;
    survey.openQuotes += block.open_quotes;
    if (block.is_irregular) survey.fault = 'it is not plain UTF-8 lines';
    if (block.start === 0 && !(await isSameFile(file, block)))
      survey.fault = 'the cluster has another file at its path';
  }
  await spark.load(name('blocks'), { path: 'string', start: 'long', _file: 'integer', shift: 'long' }, [shifts]);
  await spark.view(
    name('lines'),
    `SELECT /*+ BROADCAST(blocks) */ _file, id + shift AS _line, value
    FROM ${name('read')} JOIN ${name('blocks')} AS blocks USING (path, start)`,
  );
  return [...surveys.values()];
}

async function isSameFile({ path, download }: InputFile, seen: Block): Promise<boolean> {
  if (download) return true;
  const { size, mtimeMs } = await stat(path);
  return size === seen.size && Math.abs(mtimeMs - seen.modified_at) < 1000;
}
