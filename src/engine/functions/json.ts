import type { SqlFunctions } from './function.ts';

export const jsonFunctions: SqlFunctions = {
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
  /** The UTF-8 bytes of a JSON object with these columns, nulls included. */
  json_bytes: {
    duckdb: (...columns) => `encode(CAST(to_json(struct_pack(${columns.join(', ')})) AS VARCHAR))`,
    spark: (...columns) => `encode(to_json(struct(${columns.join(', ')}), map('ignoreNullFields', 'false')), 'UTF-8')`,
  },
};
