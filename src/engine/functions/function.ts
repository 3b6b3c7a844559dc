/** How each engine spells a function. The arguments arrive as that engine's SQL, and the result is used as it is. */
export interface SqlFunction {
  duckdb(...args: string[]): string;
  spark(...args: string[]): string;
}

export type SqlFunctions = Readonly<Record<string, SqlFunction>>;

/** A function that only has another name on each engine. */
export function named(duckdb: string, spark: string): SqlFunction {
  return {
    duckdb: (...args) => `${duckdb}(${args.join(', ')})`,
    spark: (...args) => `${spark}(${args.join(', ')})`,
  };
}
