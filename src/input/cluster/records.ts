/**
 * From lines to the raw text of each field, in Spark's own SQL. Each query has `_file`, `_line`, `_record`, the raw
 * columns and a `_verdict`: null for a regular record, `doubt` for one that JavaScript must read, and `odd` for one
 * that puts its whole file in doubt.
 */
import type { SparkEngine } from '../../engine/spark/engine.ts';
import { literal } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { findLayout } from '../formats/delimited.ts';
import { fieldColumns, totalLabels } from '../formats/header.ts';
import { flatten } from '../formats/json-paths.ts';
import { jsonObjects } from '../formats/json-rows.ts';
import { chooseLayout } from '../layout.ts';
import { deepestNesting } from '../limits.ts';
import type { Reading } from '../source.ts';
import type { Field } from '../spec.ts';
import { rawColumn } from '../typing.ts';
import type { Survey } from './lines.ts';

const mostKeys = 10_000;
/** A stray quote would otherwise gather the rest of its file into one record. */
const mostLinesPerRecord = 10_000;

const withoutReturn = (text: string): string =>
  `CASE WHEN endswith(${text}, chr(13)) THEN left(${text}, length(${text}) - 1) ELSE ${text} END`;

export const isJson = ({ head }: Survey): boolean => /^\{.*\}\s*$/s.test(head);

/** The queries for these files. A file that none of them can read gets a `fault`. */
export async function recordQueries(
  reading: Reading,
  spark: SparkEngine,
  lines: string,
  surveys: Survey[],
): Promise<string[]> {
  const groups = new Map<string, { layout: TableLayout; files: number[] }>();
  for (const survey of surveys.filter((it) => !isJson(it))) {
    const layout = await tableLayout(reading, survey);
    if (!layout) survey.fault = 'it starts with neither a line of JSON nor a plain header';
    else if (!matchesByName(reading, survey, layout.names)) survey.fault = needsContent;
    else if (!groups.get(JSON.stringify(layout))?.files.push(survey.index)) {
      groups.set(JSON.stringify(layout), { layout, files: [survey.index] });
    }
  }
  const tables = [...groups.values()].map(({ layout, files }) => tableSql(reading, linesOf(lines, files), layout));
  const json = surveys.filter(isJson);
  return json.length > 0 ? [...tables, await jsonSql(reading, spark, lines, json)] : tables;
}

const needsContent = 'its fields are nested, or must be recognised by content';

/** Notes the file's layout, and tells whether the names at the top of its rows settle it. */
function matchesByName(reading: Reading, survey: Survey, names: string[]): boolean {
  const objects = isJson(survey) ? jsonObjects(reading, Buffer.from(survey.head)) : '';
  const flat = flatten((typeof objects === 'object' && !objects.isWrapped && objects.rows[0]) || {});
  const paths = new Set([...flat.keys()].filter((path) => !names.includes(path)));
  let readsValues = false;
  const values = (): [] => ((readsValues = true), []);
  const sample = { format: isJson(survey) ? 'NDJSON' : 'CSV', columns: [...names, ...paths], paths, values };
  const chosen = chooseLayout({ ...reading, file: survey.file }, sample);
  const { notes, fields } = (survey.layout = chosen.layout);
  const { keyField } = reading.spec;
  const mayWrap = isJson(survey) && keyField !== undefined && !(keyField in fields);
  return !readsValues && !mayWrap && notes.length === 0 && chosen.paths.every((path) => names.includes(path));
}

function linesOf(lines: string, files: number[]): string {
  return `(SELECT * FROM ${lines} WHERE _file IN (${files.join(', ')}))`;
}

function rawList({ spec }: Reading, values: (string | undefined)[]): string {
  return spec.fields.map((_, index) => `${values[index] ?? 'CAST(NULL AS STRING)'} AS ${rawColumn(index)}`).join(', ');
}

async function jsonSql(reading: Reading, spark: SparkEngine, lines: string, surveys: Survey[]): Promise<string> {
  const { spec, matcher } = reading;
  // Inside brackets, anything after the first object is an error. Alone, it would be ignored.
  const objects = `SELECT _file, _line, _record, CASE WHEN size(found) = 1 THEN get(found, 0) END AS object
    FROM (
      SELECT *, from_json('[' || _record || ']', 'ARRAY<MAP<STRING, STRING>>', map('allowSingleQuotes', 'false')) AS found
      FROM (SELECT _file, _line, ${withoutReturn('value')} AS _record FROM ${linesOf(
        lines,
        surveys.map(({ index }) => index),
      )})
      WHERE trim(_record) <> '')`;
  const found = await spark.query<{ key: string; files: number[] }>(
    `SELECT key, collect_set(_file) AS files FROM (${objects}) LATERAL VIEW explode(map_keys(object)) AS key
    GROUP BY key LIMIT ${mostKeys}`,
  );
  const keysOf = new Map(surveys.map(({ index }): [number, string[]] => [index, []]));
  for (const { key, files } of found) for (const file of files) keysOf.get(file)!.push(key);
  for (const survey of surveys) {
    if (found.length === mostKeys || matcher.lack(keysOf.get(survey.index)!))
      survey.fault = 'its keys are not the expected ones';
    else if (!matchesByName(reading, survey, keysOf.get(survey.index)!)) survey.fault = needsContent;
  }

  const keys = found.map(({ key }) => key).sort();
  const values = matcher.match(keys).map((positions, index) => {
    const choices = positions.map((at) => `nullif(object[${literal(keys[at])}], '')`);
    return choices.length > 0 ? withoutExponent(spec.fields[index]!, `coalesce(${choices.join(', ')})`) : undefined;
  });
  const doubts = [
    `object IS NULL OR NOT endswith(_record, '}')`,
    'size(object) <> size(array_distinct(map_keys(object)))',
    ...(spec.wrapper?.keys ?? []).map((key) => `map_contains_key(object, ${literal(key)})`),
    String.raw`octet_length(_record) > ${deepestNesting} AND regexp_count(_record, '[\[{]') >= ${deepestNesting}`,
    // Half of an emoji.
    String.raw`regexp_like(_record, '(?i)\\ud[89ab]..(?!\\ud[c-f])|\\ud(?<!\\ud[89ab]..\\ud)[c-f]')`,
    // Java spells a large or small number in its own way.
    ...spec.fields.flatMap(({ type }, index) =>
      type === 'text' && values[index] ? String.raw`regexp_like(${values[index]}, ${javaExponent})` : [],
    ),
  ];
  return `SELECT _file, _line, _record, ${rawList(reading, values)},
    CASE WHEN ${doubts.join(' OR ')} THEN 'doubt' END AS _verdict FROM (${objects})`;
}

const javaExponent = String.raw`'^-?\d[.]\d+E-?\d+$'`;

/** Spark hands over 12345678.5 as 1.23456785E7, which is common enough to be worth undoing here. */
function withoutExponent({ type }: Field, text: string): string {
  if (type === 'text' || type === 'json' || type === 'id') return text;
  return String.raw`CASE WHEN regexp_like(${text}, '^-?\d[.]\d{1,17}E([789]|1[0-4]|-[45])$')
    THEN regexp_replace(CAST(CAST(${text} AS DECIMAL(38, 22)) AS STRING), '[.]0+$', '') ELSE ${text} END`;
}

interface TableLayout {
  delimiter: string;
  names: string[];
  columns: (number | undefined)[];
  /** Whether some quoted cell holds a line end. */
  spansLines: boolean;
}

/** Only for a file whose first line is plainly its header. */
async function tableLayout(reading: Reading, { file, head, openQuotes }: Survey): Promise<TableLayout | undefined> {
  const bytes = Buffer.from(head);
  try {
    const { delimiter, names, score } = await findLayout(reading, {
      name: file.source,
      path: '',
      size: bytes.length,
      head: bytes,
    });
    const isPlain = names.length > 1 && !names[1]!.startsWith(' ') && /^[,;|\t]$/.test(delimiter);
    if (!isPlain || openQuotes % 2 === 1 || score < Math.min(2, reading.spec.fields.length)) return undefined;
    return { delimiter, names, columns: fieldColumns(reading, file.source, names), spansLines: openQuotes > 0 };
  } catch (error) {
    if (error instanceof PipelineError) return undefined;
    throw error;
  }
}

function tableSql(reading: Reading, lines: string, { delimiter, names, columns, spansLines }: TableLayout): string {
  const cell = `"(?:[^"]++|"")*+"|[^"${delimiter}]*+`;
  const unquoted = (at: number): string => {
    const text = `get(cells, ${at})`;
    return `nullif(CASE WHEN startswith(${text}, '"') THEN replace(substr(${text}, 2, length(${text}) - 2), '""', '"') ELSE ${text} END, '')`;
  };
  const values = columns.map((at) => (at === undefined ? undefined : unquoted(at)));
  const first = columns.find((at) => at !== undefined)!;
  const doubts = [
    `size(cells) <> ${names.length}`,
    `${unquoted(0)} IN (${literal(totalLabels)})`,
    `lower(trim(${unquoted(first)})) = ${literal(names[first]!.trim().toLowerCase())}`,
  ];
  // With a stray quote, even where the records start is a matter of judgement.
  return `SELECT _file, _line, _record, ${rawList(reading, values)},
      CASE WHEN array_join(cells, '${delimiter}') <> _record THEN 'odd' WHEN ${doubts.join(' OR ')} THEN 'doubt' END AS _verdict
    FROM (
      SELECT *, regexp_extract_all(_record || '${delimiter}', '\\G(${cell})[${delimiter}]', 1) AS cells
      FROM (SELECT _file, _line, ${withoutReturn('value')} AS _record FROM ${spansLines ? joinedLines(lines) : lines})
      WHERE _line > 1 AND NOT regexp_like(_record, '^[ ${delimiter}]*+$'))`;
}

/** A record goes on while a quote is open. One task reads each such file, as with Spark's own `multiLine`. */
function joinedLines(lines: string): string {
  const upToHere = 'OVER (PARTITION BY _file ORDER BY _line ROWS UNBOUNDED PRECEDING)';
  return `(
    WITH counted AS (SELECT *, octet_length(value) - octet_length(replace(value, '"', '')) AS quotes FROM ${lines}),
    marked AS (SELECT *, (sum(quotes) ${upToHere} - quotes) % 2 = 0 AS starts FROM counted),
    placed AS (SELECT *, max(CASE WHEN starts THEN _line END) ${upToHere} AS first_line FROM marked)
    SELECT _file, first_line AS _line, array_join(sort_array(collect_list(struct(_line, value))).value, chr(10)) AS value
    FROM placed WHERE _line - first_line < ${mostLinesPerRecord}
    GROUP BY _file, first_line)`;
}
