import { named, type SqlFunctions } from './function.ts';

const strftimeCodes = { yyyy: '%Y', MM: '%m', dd: '%d', HH: '%H', mm: '%M', ss: '%S', EEE: '%a' };
const strftimeOf = (pattern: string): string =>
  pattern.replace(/yyyy|MM|dd|HH|mm|ss|EEE/g, (code) => strftimeCodes[code as keyof typeof strftimeCodes]);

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
};
