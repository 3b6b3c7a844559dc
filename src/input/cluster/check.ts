import type { SparkEngine } from '../../engine/spark/engine.ts';
import { identifier } from '../../engine/sql.ts';
import type { Layout } from '../layout.ts';
import type { Reading } from '../source.ts';
import type { InputFile } from '../spec.ts';
import { fieldNames, isTyped, oddColumn, rawColumn, reasonSql, typedSql } from '../typing.ts';
import { readLines, type Survey } from './lines.ts';
import { isJson, recordQueries } from './records.ts';

/** A file whose regular rows Spark has typed. */
export interface Checked {
  /** How many of its rows stay on the cluster. */
  rows: number;
  /** A table's first line. */
  header?: string;
  layout?: Layout;
  /**
   * The records for JavaScript to read, in order: none, or the doubtful ones and the first regular one. With that
   * one among them, they are not taken for a file without a usable row.
   */
  excerpt: [line: number, text: string][];
}

interface Tally {
  _file: number;
  regular: number;
  doubtful: number;
  odd: number;
  first_regular: number | null;
}

/** More records than this are no small result, and the files with the most are decoded whole. */
const mostDoubts = 100_000;

/**
 * Types the files on the cluster, into the relation `checked`: `_file`, `_line`, the fields, and `_stays`, which is
 * true for a finished row. Returns, by position, what became of each file: a text says why Spark left it.
 */
export async function checkOnCluster(
  reading: Reading,
  spark: SparkEngine,
  name: (role: string) => string,
  files: ReadonlyMap<number, InputFile>,
): Promise<Map<number, Checked | string>> {
  const surveys = await readLines(spark, name, files);
  const sound = (): Survey[] => surveys.filter(({ fault }) => !fault);
  const queries = await recordQueries(reading, spark, name('lines'), sound());
  const checked = new Map<number, Checked>();
  if (sound().length > 0) {
    await spark.materialize(name('typed'), checkedSql(reading, queries.map((sql) => `(${sql})`).join(' UNION ALL ')));
    const tallies = await spark.query<Tally>(
      `SELECT _file, count_if(_verdict IS NULL) AS regular, count_if(_verdict = 'doubt') AS doubtful,
        count_if(_verdict = 'odd') AS odd, min(CASE WHEN _verdict IS NULL THEN _line END) AS first_regular
      FROM ${name('typed')} GROUP BY _file ORDER BY doubtful`,
    );
    const surveyOf = new Map(sound().map((survey) => [survey.index, survey]));
    let doubts = 0;
    for (const tally of tallies) {
      const survey = surveyOf.get(tally._file);
      if (!survey) continue;
      if (tally.odd > 0) survey.fault = 'its quotes are irregular';
      else if (tally.regular === 0 || (doubts += tally.doubtful) > mostDoubts)
        survey.fault = 'too few of its rows are regular';
      else {
        const rows = tally.regular - Math.sign(tally.doubtful);
        checked.set(survey.index, {
          rows,
          header: isJson(survey) ? undefined : survey.head,
          layout: survey.layout,
          excerpt: [],
        });
      }
    }
    const kept = tallies.filter(({ _file }) => checked.has(_file));
    const plan = kept.map(({ _file, doubtful, first_regular }) => [_file, doubtful > 0 ? first_regular : 0]);
    await spark.load(name('plan'), { _file: 'integer', lent_line: 'long' }, [plan]);
    await spark.view(
      name('checked'),
      `SELECT /*+ BROADCAST(plan) */ *, _verdict IS NULL AND _line <> lent_line AS _stays
      FROM ${name('typed')} JOIN ${name('plan')} AS plan USING (_file)`,
    );
    const excerpts = `SELECT _file, _line, _record FROM ${name('checked')} WHERE NOT _stays ORDER BY _line`;
    for await (const batch of kept.some(({ doubtful }) => doubtful > 0)
      ? spark.stream<[number, number, string]>(excerpts)
      : []) {
      for (const [file, line, text] of batch) checked.get(file)!.excerpt.push([line, text]);
    }
  }
  return new Map(surveys.map(({ index, fault }) => [index, checked.get(index) ?? fault ?? 'it has no rows']));
}

function checkedSql({ context, spec, options }: Reading, records: string): string {
  const raws = spec.fields.map((_, index) => rawColumn(index));
  const texts = spec.fields.flatMap(({ type }, index) => (type === 'text' ? rawColumn(index) : []));
  // Blanks that SQL does not trim, and letters that macOS stores in parts.
  const isUnusual = String.raw`regexp_like(concat_ws('', ${raws.join(', ')}), '^[\s\p{Z}\ufeff]*+$')
    OR regexp_like(concat_ws('', ${["''", ...texts].join(', ')}), '[\u0300-\u036f\u1160-\u11ff\u3099\u309a]')`;
  // `typedSql` carries two columns along, so each is a struct of what we need.
  const raw = `SELECT struct(_file, _line) AS _file, ${raws.join(', ')},
    struct(_record, coalesce(_verdict, CASE WHEN ${isUnusual} THEN 'doubt' END) AS _verdict) AS _doubt FROM (${records})`;
  const isOdd = spec.fields.flatMap((field, index) => (isTyped(field) ? `${oddColumn(index)} IS NOT NULL` : []));
  const fields = fieldNames(spec)
    .map((field) => identifier(field))
    .join(', ');
  return `SELECT _file._file, _file._line, ${fields}, _verdict, _doubt._record
    FROM (
      SELECT *, coalesce(_doubt._verdict, CASE WHEN ${[...isOdd, `${reasonSql(spec, context.now())} IS NOT NULL`].join(' OR ')} THEN 'doubt' END) AS _verdict
      FROM (${typedSql(spec, options, raw)}))`;
}
