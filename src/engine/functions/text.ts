import { named, type SqlFunctions } from './function.ts';

// Patterns must mean the same to RE2 and to Java: no look-around, no back-references.
const attributes = String.raw`(\s+[a-z][-a-z]*\s*=[^<>]*)?\s*/?>`;
/** Only HTML's own names, since people write `<Pros>` and `<3` too. A tag that breaks the line leaves a space. */
const markup: [pattern: string, text: string][] = [
  [`(?i)</?(a|b|i|u|em|strong|span|font|mark|small)${attributes}`, ''],
  [String.raw`(?i)\s*(</?(br|p|div|li|ul|ol|hr|img|h[1-6]|table|tr|td|blockquote)${attributes}\s*)+`, ' '],
  ...Object.entries({
    'nbsp|#160': ' ',
    'lt|#60': '<',
    'gt|#62': '>',
    'quot|#34': '"',
    'apos|#0?39|#x27': "'",
    'amp|#38': '&',
  }).map(([names, text]): [string, string] => [`&(${names});`, text]),
];

/** Accents, Hangul vowels and finals, and kana voicing marks. */
export const combiningMarks = String.raw`[\x{300}-\x{36f}\x{1160}-\x{11ff}\x{3099}\x{309a}]`;

export const textFunctions: SqlFunctions = {
  /** In NFC, since macOS writes 한 as three code points. Spark cannot do it, so input/ reads such rows on this machine. */
  composed: {
    duckdb: (text) => `CASE WHEN strlen(${text}) > length(${text}) AND regexp_matches(${text}, '${combiningMarks}')
      THEN nfc_normalize(${text}) ELSE ${text} END`,
    spark: (text) => text,
  },
  /** The text without its HTML tags, and with the common entities decoded. */
  without_html: {
    duckdb: (html) =>
      markup.reduce(
        (sql, [pattern, text]) => `regexp_replace(${sql}, '${pattern}', '${text.replace("'", "''")}', 'g')`,
        html,
      ),
    spark: (html) =>
      markup.reduce(
        (sql, [pattern, text]) => `regexp_replace(${sql}, r'${pattern}', '${text.replace("'", "\\'")}')`,
        html,
      ),
  },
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
  /** The list of the pieces between a separator, which is plain text. */
  split: {
    duckdb: (text, separator) => `string_split(${text}, ${separator})`,
    spark: (text, separator) => `split(${text}, concat('\\\\Q', ${separator}))`,
  },
  /** How many stretches between `.`, `!` and `?` hold more than spaces. DuckDB's plain splits beat its patterns. */
  count_sentences: {
    duckdb: (text) => `list_sum(list_transform(string_split(${text}, '.'), lambda stretch: CASE
      WHEN contains(stretch, '!') OR contains(stretch, '?') THEN len(list_filter(
        flatten(list_transform(string_split(stretch, '!'), lambda part: string_split(part, '?'))),
        lambda part: ltrim(part) <> ''))
      WHEN stretch >= ' !' THEN 1 ELSE CAST(ltrim(stretch) <> '' AS INT) END))`,
    spark: (text) => `size(filter(split(${text}, '[.!?]'), stretch -> ltrim(stretch) <> ''))`,
  },
};
