import { named, type SqlFunctions } from './function.ts';

const pairs = (args: string[]): string[] => args.flatMap((name, at) => (at % 2 ? [] : [`${name}: ${args[at + 1]}`]));

export const collectionFunctions: SqlFunctions = {
  /** `WITH a AS @inlined() (…)`: for a cheap step that is used twice, which DuckDB would otherwise copy into memory. */
  inlined: { duckdb: () => 'NOT MATERIALIZED', spark: () => '' },
  array: named('list_value', 'array'),
  /** `@struct('a', 1, 'b', 2)` */
  struct: {
    duckdb: (...args) => `{${pairs(args).join(', ')}}`,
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
};
