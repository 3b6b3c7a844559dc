import { type Relation, withScope } from '../../engine/engine.ts';
import { combiningMarks } from '../../engine/functions/text.ts';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import type { Layout } from '../columns/layout.ts';
import { fieldsSql, isTyped, rawColumn, reasonSql, typedSql, uncastColumn } from '../rows/typing.ts';
import type { Reading } from '../source.ts';
import type { InputFile } from '../spec.ts';
import { csvQueries } from './csv.ts';
import { jsonQuery } from './json.ts';
import { type ClusterFile, isJson, readLines } from './lines.ts';

/** A file whose regular rows Spark has typed. */
export interface TypedFile {
  /** How many of its rows stay on the cluster. */
  rows: number;
  /** A table's first line. */
  header?: string;
  layout?: Layout;
  /**
   * The records for JavaScript to read, in order: none, or the irregular ones and the first regular one as a sample.
   * Without the sample, an excerpt of rejects alone would fail as a file with no usable row.
   */
  excerpt: [line: number, text: string][];
}

/** What Spark made of a file, or the reason why it is decoded on this machine. */
export type Outcome = TypedFile | string;

export interface ClusterResult {
  /** By the file's position. Empty files have none. */
  outcomes: Map<number, Outcome>;
  /** `_file`, `_line`, the fields, and `_is_final`, which is false for the rows in excerpts. Absent if no file was typed. */
  checked?: Relation;
}

interface FileCounts {
  _file: number;
  regular: number;
  irregular: number;
  misquoted: number;
  first_regular: number | null;
}

/** The excerpts are held in memory. Past this many records in all, the files with the most are decoded whole. */
const maxExcerptRecords = 100_000;

/** Types the files on the cluster, and fetches the records that it cannot judge. */
export async function checkOnCluster(
  reading: Reading,
  spark: SparkEngine,
  files: ReadonlyMap<number, InputFile>,
): Promise<ClusterResult> {
  const { seenFiles, typed } = await withScope(spark, async (scratch) => {
    const { seenFiles, lines } = await readLines(scratch, files);
    return { seenFiles, typed: await typeLines(reading, spark, lines, seenFiles) };
  });
  const outcomes = new Map<number, Outcome>(
    seenFiles.map(({ index, whyLocal }) => [index, whyLocal ?? 'it has no rows']),
  );
  if (!typed) return { outcomes };

  const counts = await spark.query<FileCounts>(
    `SELECT _file, count_if(_fallback IS NULL) AS regular, count_if(_fallback = 'record') AS irregular,
      count_if(_fallback = 'file') AS misquoted, min(CASE WHEN _fallback IS NULL THEN _line END) AS first_regular
    FROM {{typed}} GROUP BY _file ORDER BY irregular`,
    { typed },
  );
  const byIndex = new Map(seenFiles.map((seen) => [seen.index, seen]));
  const sampleLines: [file: number, line: number | null][] = [];
  let excerptRecords = 0;
  for (const { _file: index, regular, irregular, misquoted, first_regular: firstRegular } of counts) {
    const seen = byIndex.get(index)!;
    if (seen.whyLocal) continue;
    if (misquoted === 0 && regular > 0) excerptRecords += irregular;
    if (misquoted > 0) outcomes.set(index, 'its quotes are irregular');
    else if (regular === 0 || excerptRecords > maxExcerptRecords)
      outcomes.set(index, 'too few of its rows are regular');
    else {
      const header = isJson(seen) ? undefined : seen.head;
      outcomes.set(index, { rows: irregular > 0 ? regular - 1 : regular, header, layout: seen.layout, excerpt: [] });
      sampleLines.push([index, irregular > 0 ? firstRegular : 0]);
    }
  }

  const samples = await spark.load({ _file: 'integer', sample_line: 'long' }, [sampleLines]);
  const checked = await spark.view(
    `SELECT /*+ BROADCAST(samples) */ *, _fallback IS NULL AND _line <> sample_line AS _is_final
    FROM {{typed}} JOIN {{samples}} AS samples USING (_file)`,
    { typed, samples },
  );
  if (sampleLines.some(([, line]) => line !== 0)) {
    const sql = 'SELECT _file, _line, _record FROM {{checked}} WHERE NOT _is_final ORDER BY _line';
    for await (const batch of spark.stream<[number, number, string]>(sql, { checked })) {
      for (const [file, line, text] of batch) (outcomes.get(file) as TypedFile).excerpt.push([line, text]);
    }
  }
  return { outcomes, checked };
}

/** A table of the typed records, or undefined if every file must be decoded on this machine. */
async function typeLines(
  reading: Reading,
  spark: SparkEngine,
  lines: Relation,
  seenFiles: ClusterFile[],
): Promise<Relation | undefined> {
  const readable = seenFiles.filter(({ whyLocal }) => !whyLocal);
  const [json, csv] = [readable.filter(isJson), readable.filter((seen) => !isJson(seen))];
  const queries = await csvQueries(reading, csv);
  if (json.length > 0) queries.push(await jsonQuery(reading, spark, lines, json));
  if (seenFiles.every(({ whyLocal }) => whyLocal)) return undefined;
  const sql = checkedSql(reading, queries.map((query) => `(${query})`).join(' UNION ALL '));
  return (await spark.materialize(sql, { lines })).relation;
}

function checkedSql({ context, spec, options }: Reading, records: string): string {
  const raws = spec.fields.map((_, index) => rawColumn(index));
  const texts = spec.fields.flatMap(({ type }, index) => (type === 'text' ? rawColumn(index) : []));
  // Blanks that SQL does not trim, and text that needs normalising to NFC, which Spark cannot do.
  const isUnusual = String.raw`regexp_like(concat_ws('', ${raws.join(', ')}), '^[\s\p{Z}\ufeff]*+$')
    OR regexp_like(concat_ws('', ${["''", ...texts].join(', ')}), '${combiningMarks}')`;
  // `typedSql` passes on only `_file` and `_reparse`, so the four columns that we need travel in them as structs.
  const raw = `SELECT struct(_file, _line) AS _file, ${raws.join(', ')},
    struct(_record, coalesce(_fallback, CASE WHEN ${isUnusual} THEN 'record' END) AS _fallback) AS _reparse FROM (${records})`;
  const problems = [
    ...spec.fields.flatMap((field, index) => (isTyped(field) ? `${uncastColumn(index)} IS NOT NULL` : [])),
    `${reasonSql(spec, context.now(), uncastColumn)} IS NOT NULL`,
  ];
  return `SELECT _file._file, _file._line, ${fieldsSql(spec)}, _fallback, _reparse._record
    FROM (
      SELECT *, coalesce(_reparse._fallback, CASE WHEN ${problems.join(' OR ')} THEN 'record' END) AS _fallback
      FROM (${typedSql(spec, options, raw)}))`;
}
