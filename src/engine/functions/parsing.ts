import type { SqlFunctions } from './function.ts';

export const parsingFunctions: SqlFunctions = {
  /** Whether the pattern matches the whole text. */
  is_spelled: {
    duckdb: (text, pattern) => `regexp_full_match(${text}, ${pattern})`,
    spark: (text, pattern) => `regexp_like(${text}, concat('^(?:', ${pattern}, ')\\\\z'))`,
  },
  /** The milliseconds since 1970 of an ISO time with no zone, taken as UTC. Null for a day such as 02-30. */
  iso_millis: {
    duckdb: (text) => `(epoch_us(TRY_CAST(${text} AS TIMESTAMP)) // 1000)`,
    spark: (text) => `unix_millis(TRY_CAST(${text} AS TIMESTAMP))`,
  },
  /** The same for a time with an offset, which DuckDB's plain TIMESTAMP would ignore. */
  zoned_millis: {
    duckdb: (text) => `(epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ)) // 1000)`,
    spark: (text) => `unix_millis(TRY_CAST(${text} AS TIMESTAMP))`,
  },
  /** The date of `2025.09.10`. Null for a day such as 02.30. */
  dotted_day: {
    duckdb: (text) => `CAST(try_strptime(${text}, '%Y.%m.%d') AS DATE)`,
    spark: (text) => `TRY_CAST(replace(${text}, '.', '-') AS DATE)`,
  },
  /**
   * Whether an id is ASCII, needs no trimming and shows no sign of a spreadsheet (`#NAME?`, `="7"`, `4E+09`, `7.0`).
   * On DuckDB these tests are three times as fast as the one pattern.
   */
  is_plain_id: {
    duckdb: (id) => `(${id} >= '-' AND strlen(${id}) = length(${id}) AND ascii(${id}[-1]) > 34
      AND NOT (contains(${id}, '+') OR suffix(${id}, '0') AND contains(${id}, '.')))`,
    spark: (id) => `(regexp_like(${id}, '^[--~]([ -*,-~]*[#-*,-~])?\\\\z') AND NOT regexp_like(${id}, '[.].*0$'))`,
  },
};
