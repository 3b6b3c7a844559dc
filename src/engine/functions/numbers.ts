import type { SqlFunctions } from './function.ts';

export const numberFunctions: SqlFunctions = {
  /** Integer division, towards zero. */
  div: {
    duckdb: (a, b) => `((${a}) // (${b}))`,
    spark: (a, b) => `((${a}) div (${b}))`,
  },
  /** The BIGINT that up to 15 hexadecimal digits spell. */
  hex_to_long: {
    duckdb: (digits) => `CAST('0x' || ${digits} AS BIGINT)`,
    spark: (digits) => `CAST(conv(${digits}, 16, 10) AS BIGINT)`,
  },
};
