import { named, type SqlFunctions } from './function.ts';

// Patterns must mean the same to RE2 and to Java: no look-around, no back-references.
export const textFunctions: SqlFunctions = {
  /** Whether the pattern occurs anywhere in the text. */
  matches: named('regexp_matches', 'regexp_like'),
  byte_length: named('strlen', 'octet_length'),
  /** Without the U+0020 at its ends. DuckDB's `trim` decodes the whole text, so it is called only where needed. */
  trim_spaces: {
    duckdb: (text) => `CASE WHEN suffix(${text}, ' ') THEN trim(${text}, ' ')
      WHEN prefix(${text}, ' ') THEN ltrim(${text}, ' ') ELSE ${text} END`,
    spark: (text) => `trim(${text})`,
  },
  /** Replaces every match with plain text. */
  replace_matches: {
    duckdb: (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacement}, 'g')`,
    spark: (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacement})`,
  },
};
