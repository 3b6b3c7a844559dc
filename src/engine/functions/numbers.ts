import type { SqlFunctions } from './function.ts';

function exactSum(value: string): string {
  const whole = `sum(CAST(floor(${value}) AS BIGINT))`;
  const billionths = `sum(CAST(floor(((${value}) - floor(${value})) * 1e9 + 0.5) AS BIGINT))`;
  return `(CAST(${whole} AS DOUBLE) + CAST(${billionths} AS DOUBLE) / 1e9)`;
}

export const numberFunctions: SqlFunctions = {
  /** Integer division, towards zero. */
  div: {
    duckdb: (a, b) => `((${a}) // (${b}))`,
    spark: (a, b) => `((${a}) div (${b}))`,
  },
  /** A 64-bit hash of its arguments. It differs between engines, so it is never stored. */
  hash: {
    duckdb: (...values) => `CAST(hash(${values.join(', ')}) >> 1 AS BIGINT)`,
    spark: (...values) => `xxhash64(${values.map((value) => `${value}, (${value}) IS NULL`).join(', ')})`,
  },
  /**
   * An aggregate: the sum of doubles below 2^63, to nine decimals, as a DOUBLE. Unlike `sum`, it does not depend on the
   * order of the rows, because whole parts and billionths are added as integers.
   */
  exact_sum: { duckdb: exactSum, spark: exactSum },
  /** An aggregate for a few doubles of any size, which it adds in ascending order so that the result never varies. */
  ordered_sum: {
    duckdb: (value) => `list_sum(list_sort(list(${value})))`,
    spark: (value) => `aggregate(sort_array(collect_list(${value})), 0D, (total, item) -> total + item)`,
  },
  /** The BIGINT that up to 15 hexadecimal digits spell. */
  hex_to_long: {
    duckdb: (digits) => `CAST('0x' || ${digits} AS BIGINT)`,
    spark: (digits) => `CAST(conv(${digits}, 16, 10) AS BIGINT)`,
  },
};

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
    duckdb: (id) => `(${id} >= '-' AND strlen(${id}) = length(${id}) AND ${id}[-1] > '"'
      AND NOT (contains(${id}, '+') OR suffix(${id}, '0') AND contains(${id}, '.')))`,
    spark: (id) => `(regexp_like(${id}, '^[--~]([ -*,-~]*[#-*,-~])?\\\\z') AND NOT regexp_like(${id}, '[.].*0$'))`,
  },
};
