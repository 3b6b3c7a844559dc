import { literal } from '../../engine/sql.ts';
import { foldName } from '../columns/names.ts';
import { maxNestingDepth } from '../limits.ts';
import { fieldList, pathList } from '../rows/typing.ts';
import type { Reading, Scan } from '../source.ts';

/** Notes the keys in a sample of a file, so that the first scan already asks for those that matter. */
export function learnKeys({ keys, matcher }: Reading, sample: string, firstKeys: string[]): void {
  const found = [...new Set([...firstKeys, ...(sample.match(/(?<=")[^"\\]{1,100}(?=":)/g) ?? [])])];
  for (const positions of matcher.match(found)) for (const at of positions) keys.add(found[at] ?? '');
}

/**
 * Reads each object as a map, which costs little more than naming its keys and also shows the keys that we did
 * not expect. `usualKeys` are those of the first row, in order: rows like it are read by position.
 */
export function jsonScan(reading: Reading, path: string, format: 'nd' | 'array', usualKeys: string[]): Scan {
  function sql(paths: string[]): string {
    const keys = [...reading.keys];
    const usual = handledKeys(reading, usualKeys);
    const lookUp = (key: string): string => {
      const byName = `m[${literal(key)}]`;
      if (!usual.includes(key)) return `CASE WHEN NOT is_usual THEN ${byName} END`;
      return `CASE WHEN is_usual THEN cells[${usual.indexOf(key) + 1}] ELSE ${byName} END`;
    };
    const values = reading.matcher.match(keys).map((positions) => {
      const choices = positions.map((at) => lookUp(keys[at]!));
      return choices.length > 1 ? `coalesce(${choices.map((it) => `nullif(${it}, '')`).join(', ')})` : choices[0];
    });
    // `nullif` works its argument out twice, so it gets the name of a value and not the look-up.
    const names = values.map((value, index) => value && `nullif(v${index}, '')`);
    const extracted = values.flatMap((value, index) => (value ? `${value} AS v${index}` : []));
    return `SELECT file_index, ${needsReparseSql(reading, names, usual)} AS _reparse, ${fieldList(reading.spec, names)}
      FROM (
        SELECT ${['*', ...extracted].join(', ')}
        FROM (
          SELECT file_index, m, map_values(m) AS cells, map_keys(m) = [${literal(usual)}] AS is_usual
          FROM read_json(${pathList(paths)}, columns = {m: 'MAP(VARCHAR, VARCHAR)'}, records = false,
            format = '${format}', ignore_errors = ${format === 'nd'}, compression = 'uncompressed',
            hive_partitioning = false)))`;
  }
  return { path, shape: format + reading.matcher.id, sql };
}

/** The folded keys that name a field or a wrapper. */
function relevantKeys({ spec, matcher }: Reading): string[] {
  return [...matcher.names, ...(spec.wrapper?.keys ?? []).map(foldName)];
}

/** The keys that the scan either asks for or may ignore. */
function handledKeys(reading: Reading, keys: string[]): string[] {
  const relevant = relevantKeys(reading);
  return keys.filter((key) => reading.keys.has(key) || !relevant.includes(foldName(key)));
}

/**
 * True for a record that JavaScript must parse: it has no values, may wrap a list of rows, may be nested too deep, or
 * has a relevant key that the scan did not ask for. No regular expression goes inside a lambda, where DuckDB would
 * compile it anew for every chunk of rows.
 */
function needsReparseSql(reading: Reading, values: (string | undefined)[], usual: string[]): string {
  const { spec, keys } = reading;
  const isEmpty = `coalesce(${values.filter(Boolean).join(', ') || 'NULL'}) IS NULL`;

  const lacking = values.flatMap((value, index) => (spec.fields[index]?.required ? `${value ?? 'NULL'} IS NULL` : []));
  const mayWrap = `CASE WHEN ${lacking.join(' OR ') || 'false'}
    THEN len(list_filter(cells, lambda v: prefix(v, '[{'))) > 0 ELSE false END`;

  const longValues = `list_filter(cells, lambda v: strlen(v) >= ${maxNestingDepth} AND (prefix(v, '[') OR prefix(v, '{')))`;
  const mayBeDeep = `CASE WHEN list_max(list_transform(cells, lambda v: strlen(v))) >= ${maxNestingDepth}
    THEN strlen(regexp_replace(${longValues}::VARCHAR, '[^[{]+', '', 'g')) > ${maxNestingDepth} ELSE false END`;

  const unexpected = `list_filter(map_keys(m), lambda k: k NOT IN (${literal(['', ...new Set([...keys, ...usual])])}))`;
  const folded = `string_split(regexp_replace(lower(list_aggregate(${unexpected}, 'string_agg', chr(1))), '[ -/:-@[-\`{-~]+', '', 'g'), chr(1))`;
  const hasNewKey = `CASE WHEN is_usual THEN false
    ELSE coalesce(list_has_any(${folded}, [${literal(relevantKeys(reading))}]), false) END`;

  return [isEmpty, mayWrap, mayBeDeep, hasNewKey].join(' OR ');
}
