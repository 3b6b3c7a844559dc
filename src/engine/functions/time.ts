import { named, type SqlFunctions } from './function.ts';

export const timeFunctions: SqlFunctions = {
  /** The milliseconds since 1970 of a timestamp. */
  epoch_ms: named('epoch_ms', 'unix_millis'),
  /** The timestamp of milliseconds since 1970. */
  timestamp_ms: {
    duckdb: (ms) => `make_timestamptz(CAST(${ms} AS BIGINT) * 1000)`,
    spark: (ms) => `timestamp_millis(${ms})`,
  },
  /** The UTC date of milliseconds since 1970. */
  day_of_ms: {
    duckdb: (ms) => `CAST(epoch_ms(CAST(${ms} AS BIGINT)) AS DATE)`,
    spark: (ms) => `CAST(timestamp_millis(${ms}) AS DATE)`,
  },
  days_between: {
    duckdb: (from, to) => `((${to}) - (${from}))`,
    spark: (from, to) => `datediff(${to}, ${from})`,
  },
  add_days: {
    duckdb: (day, days) => `((${day}) + CAST(${days} AS INT))`,
    spark: (day, days) => `date_add(${day}, CAST(${days} AS INT))`,
  },
};
