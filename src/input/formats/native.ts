import { pathLiteral } from '../../engine/duckdb/parquet.ts';
import type { InputSpec } from '../spec.ts';
import { rawColumn } from '../typing.ts';

/** Accents, Hangul vowels and finals, and kana voicing marks. DuckDB and Spark both read this pattern. */
export const combiningMarks = String.raw`[\x{300}-\x{36f}\x{1160}-\x{11ff}\x{3099}\x{309a}]`;

export function pathList(paths: readonly string[]): string {
  return `[${paths.map(pathLiteral).join(', ')}]`;
}

/** Names the raw text of each field. Text is normalised to NFC, since macOS writes 한 as three code points. */
export function fieldList(spec: InputSpec, values: readonly (string | undefined)[]): string {
  const columns = spec.fields.map(({ type }, index) => {
    const value = values[index];
    if (value === undefined || type !== 'text') return `${value ?? 'NULL::VARCHAR'} AS ${rawColumn(index)}`;
    const isDecomposed = `strlen(${value}) > length(${value}) AND regexp_matches(${value}, '${combiningMarks}')`;
    return `CASE WHEN ${isDecomposed} THEN nfc_normalize(${value}) ELSE ${value} END AS ${rawColumn(index)}`;
  });
  return columns.join(', ');
}
