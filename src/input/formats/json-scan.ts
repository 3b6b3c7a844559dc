import { literal } from '../../engine/sql.ts';
import { foldName } from '../columns.ts';
import { deepestNesting } from '../limits.ts';
import type { Reading, Scan } from '../source.ts';
import { fieldList, pathList } from './native.ts';

/** Notes the keys in a sample of a file, so that the first scan already asks for those that matter. */
export function learnKeys({ keys, matcher }: Reading, sample: string, firstKeys: string[]): void {
  const found = [...new Set([...firstKeys, ...(sample.match(/(?<=")[^"\\]{1,100}(?=":)/g) ?? [])])];
  for (const positions of matcher.match(found)) for (const at of positions) keys.add(found[at] ?? '');
}

/**
 * Reads each object as a map, which costs little more than naming its keys and also shows the keys that we did
 * not expect. `usualKeys` are those of the first row, in order: rows like it need no closer look.
 */
export function jsonScan(reading: Reading, path: string, format: 'nd' | 'array', usualKeys: string[]): Scan {
  function sql(paths: string[]): string {
    const keys = [...reading.keys];
    const values = reading.matcher.match(keys).map((positions) => {
      const choices = positions.map((at) => `m[${literal(keys[at])}]`);
      return choices.length > 1 ? `coalesce(${choices.map((it) => `nullif(${it}, '')`).join(', ')})` : choices[0];
    });
    // `nullif` works its argument out twice, so it gets the name of a value and not the look-up.
    const names = values.map((value, index) => value && `nullif(v${index}, '')`);
    const extracted = values.flatMap((value, index) => (value ? `${value} AS v${index}` : []));
    return `SELECT file_index, ${doubtSql(reading, names, usualKeys)} AS _doubt, ${fieldList(reading.spec, names)}
      FROM (
        SELECT ${['file_index', 'm', ...extracted].join(', ')}
        FROM read_json(${pathList(paths)}, columns = {m: 'MAP(VARCHAR, VARCHAR)'}, records = false,
          format = '${format}', ignore_errors = ${format === 'nd'}, compression = 'uncompressed',
          hive_partitioning = false))`;
  }
  return { path, shape: format, sql };
}

/** No pattern goes inside a lambda: DuckDB would compile it anew for every chunk of rows. */
function doubtSql({ spec, matcher, keys }: Reading, values: (string | undefined)[], usualKeys: string[]): string {
  const isEmpty = `coalesce(${values.filter(Boolean).join(', ') || 'NULL'}) IS NULL`;

  const lacking = values.flatMap((value, index) => (spec.fields[index]?.required ? `${value ?? 'NULL'} IS NULL` : []));
  const mayWrap = `CASE WHEN ${lacking.join(' OR ') || 'false'}
    THEN len(list_filter(map_values(m), lambda v: prefix(v, '[{'))) > 0 ELSE false END`;

  const longValues = `list_filter(map_values(m), lambda v: strlen(v) >= ${deepestNesting} AND (prefix(v, '[') OR prefix(v, '{')))`;
  const mayBeDeep = `CASE WHEN len(${longValues}) > 0
    THEN strlen(regexp_replace(${longValues}::VARCHAR, '[^[{]+', '', 'g')) > ${deepestNesting} ELSE false END`;

  const telling = [...matcher.names, ...(spec.wrapper?.keys ?? []).map(foldName)];
  const expected = usualKeys.filter((key) => keys.has(key) || !telling.includes(foldName(key)));
  const unexpected = `list_filter(map_keys(m), lambda k: k NOT IN (${literal(['', ...new Set([...keys, ...expected])])}))`;
  const folded = `string_split(regexp_replace(lower(list_aggregate(${unexpected}, 'string_agg', chr(1))), '[ -/:-@[-\`{-~]+', '', 'g'), chr(1))`;
  const hasNewKey = `CASE WHEN map_keys(m) = [${literal(expected)}] THEN false
    ELSE coalesce(list_has_any(${folded}, [${literal(telling)}]), false) END`;

  return [isEmpty, mayWrap, mayBeDeep, hasNewKey].join(' OR ');
}
