// For taking JSON and prose apart, and for putting messages together.
import type { SqlFunctions } from './function.ts';

const strftimeCodes = { yyyy: '%Y', MM: '%m', dd: '%d', HH: '%H', mm: '%M', ss: '%S', EEE: '%a' };
const strftimeOf = (pattern: string): string =>
  pattern.replace(/yyyy|MM|dd|HH|mm|ss|EEE/g, (code) => strftimeCodes[code as keyof typeof strftimeCodes]);

export const documentFunctions: SqlFunctions = {
  /** How many pieces that are not empty lie between the separators. The separator is plain text. */
  count_pieces: {
    duckdb: (text, separator) => `len(list_filter(string_split(${text}, ${separator}), lambda piece: piece <> ''))`,
    spark: (text, separator) => `size(array_remove(split(${text}, concat('\\\\Q', ${separator})), ''))`,
  },
  /** A date as text. The pattern is a literal, made of yyyy, MM, dd and EEE. */
  format_day: {
    duckdb: (day, pattern) => `strftime(${day}, ${strftimeOf(pattern)})`,
    spark: (day, pattern) => `date_format(${day}, ${pattern})`,
  },
  /** Milliseconds since 1970 as text, in UTC. The pattern may also have HH, mm and ss. */
  format_ms: {
    duckdb: (ms, pattern) => `strftime(epoch_ms(CAST(${ms} AS BIGINT)), ${strftimeOf(pattern)})`,
    spark: (ms, pattern) => `date_format(timestamp_millis(${ms}), ${pattern})`,
  },
  /** A JSON object as a map of text to text, or null if the text is no such thing. */
  json_to_map: {
    duckdb: (text) => `TRY_CAST(TRY_CAST(${text} AS JSON) AS MAP(VARCHAR, VARCHAR))`,
    spark: (text) => `from_json(${text}, 'MAP<STRING, STRING>')`,
  },
  /** `@map('a', 1, 'b', 2)` */
  map: {
    duckdb: (...args) => `MAP {${args.flatMap((key, at) => (at % 2 ? [] : `${key}: ${args[at + 1]}`)).join(', ')}}`,
    spark: (...args) => `map(${args.join(', ')})`,
  },
  /** A list of the arguments that are not null. */
  array_without_nulls: {
    duckdb: (...items) => `list_filter([${items.join(', ')}], lambda item: item IS NOT NULL)`,
    spark: (...items) => `array_compact(array(${items.join(', ')}))`,
  },
  /** An aggregate: the group's values as a sorted list. */
  sorted_list: {
    duckdb: (value) => `list_sort(list(${value}))`,
    spark: (value) => `sort_array(collect_list(${value}))`,
  },
  /** The UTF-8 bytes of a JSON object with these columns, nulls included. */
  json_bytes: {
    duckdb: (...columns) => `encode(CAST(to_json(struct_pack(${columns.join(', ')})) AS VARCHAR))`,
    spark: (...columns) => `encode(to_json(struct(${columns.join(', ')}), map('ignoreNullFields', 'false')), 'UTF-8')`,
  },
  /** A number from 0 that is the same for equal values, within one engine. */
  hash_of: { duckdb: (value) => `hash(${value})`, spark: (value) => `abs(CAST(hash(${value}) AS BIGINT))` },
};
