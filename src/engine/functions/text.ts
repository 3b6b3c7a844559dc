import { named, type SqlFunctions } from './function.ts';

// Patterns must mean the same to RE2 and to Java: no look-around, no back-references.
export const textFunctions: SqlFunctions = {
  /** Whether the pattern occurs anywhere in the text. */
  matches: named('regexp_matches', 'regexp_like'),
  /** Replaces every match with plain text. */
  replace_matches: {
    duckdb: (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacement}, 'g')`,
    spark: (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacement})`,
  },
};
