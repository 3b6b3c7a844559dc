// For taking JSON and prose apart, and for putting messages together.
import { named, type SqlFunctions } from './function.ts';

const strftimeCodes = { yyyy: '%Y', MM: '%m', dd: '%d', HH: '%H', mm: '%M', ss: '%S', EEE: '%a' };
const strftimeOf = (pattern: string): string =>
  pattern.replace(/yyyy|MM|dd|HH|mm|ss|EEE/g, (code) => strftimeCodes[code as keyof typeof strftimeCodes]);

export const documentFunctions: SqlFunctions = {
  /** The list of the pieces between a separator, which is plain text. */
  split: {
    duckdb: (text, separator) => `string_split(${text}, ${separator})`,
    spark: (text, separator) => `split(${text}, concat('\\\\Q', ${separator}))`,
  },
  /** How many items a list of text has, and how many of them are not empty. */
  size: named('len', 'size'),
  count_filled: {
    duckdb: (list) => `CASE WHEN list_contains(${list}, '')
      THEN len(list_filter(${list}, lambda item: item <> '')) ELSE len(${list}) END`,
    spark: (list) => `size(array_remove(${list}, ''))`,
  },
  /** How many stretches between `.`, `!` and `?` hold more than spaces. DuckDB's plain splits beat its patterns. */
  count_sentences: {
    duckdb: (text) => `list_sum(list_transform(string_split(${text}, '.'), lambda stretch: CASE
      WHEN contains(stretch, '!') OR contains(stretch, '?') THEN len(list_filter(
        flatten(list_transform(string_split(stretch, '!'), lambda part: string_split(part, '?'))),
        lambda part: ltrim(part) <> ''))
      ELSE CAST(ltrim(stretch) <> '' AS INT) END))`,
    spark: (text) => `size(filter(split(${text}, '[.!?]'), stretch -> ltrim(stretch) <> ''))`,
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
  /** JSON may repeat a key, which a Parquet map may not. The first is kept. */
  with_distinct_keys: {
    duckdb: (map) => `CASE WHEN list_unique(map_keys(${map})) = cardinality(${map}) THEN ${map} ELSE map_from_entries(
      list_filter(map_entries(${map}), lambda entry, place: list_position(map_keys(${map}), entry.key) = place)) END`,
    spark: (map) => `map_from_entries(
      filter(map_entries(${map}), (entry, place) -> array_position(map_keys(${map}), entry.key) = place + 1))`,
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
};
