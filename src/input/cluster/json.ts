import type { Relation } from '../../engine/engine.ts';
import type { SparkEngine } from '../../engine/spark/engine.ts';
import { literal } from '../../engine/sql.ts';
import { maxNestingDepth } from '../limits.ts';
import type { Reading } from '../source.ts';
import type { Field } from '../spec.ts';
import { type ClusterFile, linesOf, matchByName, rawList, recordSql } from './lines.ts';

const maxKeys = 10_000;

/** The query for these NDJSON files. A file that it cannot read gets a `whyLocal`. */
export async function jsonQuery(
  reading: Reading,
  spark: SparkEngine,
  lines: Relation,
  seenFiles: ClusterFile[],
): Promise<string> {
  const { spec, matcher } = reading;
  // Spark reads `{"id":1} {"id":2}` as its first object and ignores the rest. Inside brackets, that is an error.
  const objects = `SELECT _file, _line, _record, CASE WHEN size(found) = 1 THEN get(found, 0) END AS object
    FROM (
      SELECT *, from_json('[' || _record || ']', 'ARRAY<MAP<STRING, STRING>>', map('allowSingleQuotes', 'false')) AS found
      FROM (SELECT _file, _line, ${recordSql} AS _record FROM ${linesOf(seenFiles)})
      WHERE trim(_record) <> '')`;
  const found = await spark.query<{ key: string; files: number[] }>(
    `SELECT key, collect_set(_file) AS files FROM (${objects}) LATERAL VIEW explode(map_keys(object)) AS key
    GROUP BY key LIMIT ${maxKeys}`,
    { lines },
  );
  const keysOf = new Map(seenFiles.map(({ index }): [number, string[]] => [index, []]));
  for (const { key, files } of found) for (const file of files) keysOf.get(file)!.push(key);
  for (const seen of seenFiles) {
    if (found.length === maxKeys || matcher.missingColumns(keysOf.get(seen.index)!))
      seen.whyLocal = 'its keys are not the expected ones';
    else matchByName(reading, seen, keysOf.get(seen.index)!);
  }

  const keys = found.map(({ key }) => key).sort();
  const values = matcher.match(keys).map((positions, index) => {
    const choices = positions.map((at) => `nullif(object[${literal(keys[at])}], '')`);
    return choices.length > 0 ? withoutExponent(spec.fields[index]!, `coalesce(${choices.join(', ')})`) : undefined;
  });
  const needsReparse = [
    `object IS NULL OR NOT endswith(_record, '}')`,
    'size(object) <> size(array_distinct(map_keys(object)))',
    ...(spec.wrapper?.keys ?? []).map((key) => `map_contains_key(object, ${literal(key)})`),
    String.raw`octet_length(_record) > ${maxNestingDepth} AND regexp_count(_record, '[\[{]') >= ${maxNestingDepth}`,
    // Half of an emoji.
    String.raw`regexp_like(_record, '(?i)\\ud[89ab]..(?!\\ud[c-f])|\\ud(?<!\\ud[89ab]..\\ud)[c-f]')`,
    // Spark gives the number 0.00025 as the text 2.5E-4.
    ...spec.fields.flatMap(({ type }, index) =>
      type === 'text' && values[index] ? String.raw`regexp_like(${values[index]}, ${javaExponent})` : [],
    ),
  ];
  return `SELECT _file, _line, _record, ${rawList(reading, values)},
    CASE WHEN ${needsReparse.join(' OR ')} THEN 'record' END AS _fallback FROM (${objects})`;
}

const javaExponent = String.raw`'^-?\d[.]\d+E-?\d+$'`;

/** Spark hands over 12345678.5 as 1.23456785E7, which is common enough to be worth undoing here. */
function withoutExponent({ type }: Field, text: string): string {
  if (type === 'text' || type === 'json' || type === 'id') return text;
  return String.raw`CASE WHEN regexp_like(${text}, '^-?\d[.]\d{1,17}E([789]|1[0-4]|-[45])$')
    THEN regexp_replace(CAST(CAST(${text} AS DECIMAL(38, 22)) AS STRING), '[.]0+$', '') ELSE ${text} END`;
}
