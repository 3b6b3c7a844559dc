import type { Context } from '../engine/context.ts';
import type { Matcher } from './columns/names.ts';
import type { InputFile, InputSpec, Layout, Note, ReadOptions } from './spec.ts';

/** The keys that lead to a document's rows. A step of several keys takes the rows below each. */
export type RowPath = readonly (string | readonly string[])[];

/** What every part of one read works from. Each file gets a copy, with what its content has shown. */
export interface Reading {
  context: Context;
  spec: InputSpec;
  options: ReadOptions;
  matcher: Matcher;
  /** The JSON keys met so far that may name a field. DuckDB is asked for these. */
  keys: Set<string>;
  /** A path for a file that is removed when the read ends. */
  scratch(): string;
  notes: Note[];
  /** The nested values that JSON rows are asked for. */
  paths: string[];
  file?: InputFile;
  /** Where in a JSON document the rows are, if the spec's wrapper does not tell. */
  rowPath?: RowPath;
  series?: Series;
  /** Called with a file's layout, so that `inspect` can show it even if the file is then refused. */
  onLayout?(layout: Layout): void;
}

/** One row as a file holds it: a line, a CSV record, an element of a JSON array, a message. */
export interface SourceRecord {
  /** A message's `topic/partition`. The records of a file go by the file's name. */
  source?: string;
  line: number;
  bytes: Buffer;
}

/** The text of a row's fields, in the spec's order. */
export type Cells = (string | null)[];

/** How DuckDB reads a file by itself. */
export interface Scan {
  path: string;
  /** Files with the same shape are read together. */
  shape: string;
  /**
   * One row for each record, in order: `file_index` into the paths, `_reparse`, and each field as text.
   * `_reparse` is true where SQL cannot judge the record, such as a row of totals, and `parse` must.
   * A join would lose the order, and DuckDB makes one of a long IN list.
   */
  sql(paths: string[]): string;
  /** If the scan fails: a copy of the file with each malformed record blanked, so that a second scan flags it. */
  cleanedCopy?(): Promise<string>;
  /** The error to give if the scan fails, where there is no other way to read the file. */
  refusal?(cause: unknown): Error;
}

/**
 * A file, opened. DuckDB's scan is fast and knows only regular files, and no line numbers. `records` and `parse`
 * read anything, and serve for irregular files and to describe rejects. Both must see the same records.
 */
export interface Source {
  size: number;
  /** The line of the first record. */
  firstLine: number;
  /** Whether a spreadsheet may have written it, with dates as serial numbers. */
  isTable: boolean;
  layout?: Layout;
  scan?: Scan;
  records(): AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>;
  /** The rows in a record (none for a blank one, many for a wrapper), or why it has none. */
  parse(bytes: Buffer): Cells[] | string;
  /** For a record that wraps rows, the text of each. */
  unwrapped?(bytes: Buffer): string[] | undefined;
  /** The error message if the start of the file has no column for a needed field. */
  missingColumns?(): string | undefined;
  /** Whether no row of the read so far had the keys that this file's rows need. */
  isMissingKeys?(): boolean;
  /** For JSON: whether no list of rows was found in it, and its top is no whole row either. */
  lacksRows?(): boolean;
  /** For JSON: where its first document has lists, by whether they are empty. */
  lists?(): { empty: string[]; filled: string[] };
  /** For a file whose head could not tell its encoding: the file again, if the rest of it is not UTF-8. */
  reopen?(): Promise<Source | undefined>;
}

export function emptySource(size: number): Source {
  return { size, firstLine: 1, isTable: false, records: () => [], parse: () => [] };
}

export const notUtf8 = 'not valid UTF-8; if the file has another encoding, name it with --encoding';
export const noValues = 'no value in any known column';

export function isBlank(cell: string | null | undefined): boolean {
  return !cell || cell.trim() === '';
}

/** A file with a column per day. Fields are positions in the spec. */
export interface Series {
  timeField: number;
  pointOf(column: string): { field: number; time: number } | undefined;
}

/** A row for each time at which the record has a value; the record's own row if it has none. */
export function seriesRows(series: Series, cells: Cells, columns: readonly string[], values: Cells): Cells[] {
  const rows = new Map<number, Cells>();
  for (const [at, column] of columns.entries()) {
    const point = series.pointOf(column);
    if (!point || isBlank(values[at])) continue;
    if (!rows.has(point.time)) rows.set(point.time, cells.with(series.timeField, String(point.time)));
    rows.get(point.time)![point.field] = values[at]!;
  }
  return rows.size > 0 ? [...rows.values()] : [cells];
}
