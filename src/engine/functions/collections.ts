import { named, type SqlFunctions } from './function.ts';

/** `a, 1, b, 2` as DuckDB's `{a: 1, b: 2}`. */
function braced(args: string[]): string {
  const pairs = args.flatMap((name, at) => (at % 2 ? [] : [`${name}: ${args[at + 1]}`]));
  return `{${pairs.join(', ')}}`;
}

const chosen = (flag: string, then: string, otherwise: string): string => (flag === 'true' ? then : otherwise);

export const collectionFunctions: SqlFunctions = {
  /** `WITH a AS @inlined() (…)`: for a cheap step that is used twice, which DuckDB would otherwise copy into memory. */
  inlined: { duckdb: () => 'NOT MATERIALIZED', spark: () => '' },
  /** `@if($flag, a, b)`: the engine sees only one of the two. A CASE would still compute a window in the other. */
  if: { duckdb: chosen, spark: chosen },
  array: named('list_value', 'array'),
  /** `@struct('a', 1, 'b', 2)` */
  struct: {
    duckdb: (...args) => braced(args),
    spark: (...args) => `named_struct(${args.join(', ')})`,
  },
  /** A row for each item of a list. It must be a whole item of a select list, and the only such one. */
  explode: named('unnest', 'explode'),
  /** Like `explode`, a row for each integer from `first` to `last` in steps. `first` must not be past `last`. */
  series: {
    duckdb: (first, last, step) => `unnest(generate_series(${first}, ${last}, ${step}))`,
    spark: (first, last, step) => `explode(sequence(CAST(${first} AS BIGINT), CAST(${last} AS BIGINT), ${step}))`,
  },
  /** Window functions: the first and the last value in the frame that is not null. */
  first_known: {
    duckdb: (value) => `first_value(${value} IGNORE NULLS)`,
    spark: (value) => `first_value(${value}, true)`,
  },
  last_known: {
    duckdb: (value) => `last_value(${value} IGNORE NULLS)`,
    spark: (value) => `last_value(${value}, true)`,
  },
  /** An aggregate: the group's distinct values, without null, as a sorted list. */
  sorted_set: {
    duckdb: (value) => `list_sort(list_distinct(list(${value})))`,
    spark: (value) => `sort_array(collect_set(${value}))`,
  },
  /** How many items a list has. */
  size: named('len', 'size'),
  /** How many items of a list of text are not empty. */
  count_filled: {
    duckdb: (list) => `CASE WHEN list_contains(${list}, '')
      THEN len(list_filter(${list}, lambda item: item <> '')) ELSE len(${list}) END`,
    spark: (list) => `size(array_remove(${list}, ''))`,
  },
  /** `@map('a', 1, 'b', 2)` */
  map: {
    duckdb: (...args) => `MAP ${braced(args)}`,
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
};

export const jsonFunctions: SqlFunctions = {
  /** A JSON object as a map of text to text, or null if the text is no such thing. */
  json_to_map: {
    duckdb: (text) => `TRY_CAST(TRY_CAST(${text} AS JSON) AS MAP(VARCHAR, VARCHAR))`,
    spark: (text) => `from_json(${text}, 'MAP<STRING, STRING>')`,
  },
  /** JSON may repeat a key, which a Parquet map may not. The first is kept. */
  with_distinct_keys: {
    duckdb: (
      map,
    ) => `CASE WHEN cardinality(${map}) < 2 OR list_unique(map_keys(${map})) = cardinality(${map}) THEN ${map} ELSE map_from_entries(
      list_filter(map_entries(${map}), lambda entry, place: list_position(map_keys(${map}), entry.key) = place)) END`,
    spark: (map) => `map_from_entries(
      filter(map_entries(${map}), (entry, place) -> array_position(map_keys(${map}), entry.key) = place + 1))`,
  },
  /** The UTF-8 bytes of a JSON object with these columns, nulls included. */
  json_bytes: {
    duckdb: (...columns) => `encode(CAST(to_json(struct_pack(${columns.join(', ')})) AS VARCHAR))`,
    spark: (...columns) => `encode(to_json(struct(${columns.join(', ')}), map('ignoreNullFields', 'false')), 'UTF-8')`,
  },
};
