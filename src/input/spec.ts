// What a pipeline asks of input/, and what it gets back.
import type { Relation } from '../engine/engine.ts';

/**
 * - `text`: as written. `id`: trimmed text that never passes through a float.
 * - `integer` (BIGINT) and `number` (DOUBLE): also `12,300` and `"5"`.
 * - `instant`: BIGINT milliseconds since 1970, from any unambiguous spelling or an epoch number.
 * - `date`: DATE, the day as written.
 * - `json`: a nested value as JSON text; a plain cell as it is.
 *
 * An empty value is null in every type.
 */
export type FieldType = 'text' | 'id' | 'integer' | 'number' | 'instant' | 'date' | 'json';

export interface Field {
  name: string;
  type: FieldType;
  /** Other usual column names, best first. Case, spaces, hyphens and underscores do not count. */
  aliases?: readonly string[];
  /** A file without the column is an error, and a row without a value is a reject. */
  required?: boolean;
  /** A file without the column is an error, though a value may be empty. */
  needsColumn?: boolean;
  /** A value that is not of the type becomes null instead of rejecting its row. */
  lenient?: boolean;
  /** Adds the column `<name>_text`: the value as written. */
  keepsText?: boolean;
  /**
   * For text: a pattern, without quotes. Adds the column `<name>_is_plain`, which is true only if the text has no match.
   * It costs nothing, since the same pass looks for letters to compose.
   */
  unusual?: string;
  /** A smaller number is not of the type. */
  min?: number;
  /** A time more than a day ahead of the clock is a reject. With `unless`, only in rows that lack that other field. */
  notFuture?: boolean | { unless: string };
  /** A file without the column takes this instant from its name or its `dt=` folder. */
  fromName?: boolean;
  /** Rows inside a JSON wrapper may take it from the wrapper. */
  fromWrapper?: boolean;
  /** A field whose time this one never precedes. That settles the order of dates such as 18.02.06. */
  notBefore?: string;
  /** The field that ages such as `3 days ago` count back from. */
  relativeTo?: string;
  /** Sees each value that is not in a usual spelling of the type, before it is typed. Undefined leaves it as it is. */
  respell?(text: string): Respelled | undefined;
  /** For an id: a longer one is not in a usual spelling. */
  usualLength?: number;
}

/** A value in a plainer spelling, empty for none. `warning` ends the sentence "FIELD has values such as X, …". */
export type Respelled = string | { text: string; warning: string } | { problem: string };

/** What a pipeline wants from people's files. */
export interface InputSpec {
  /** Names the relations, so that several inputs can be open at once. */
  name: string;
  fields: readonly Field[];
  /** For times written without a zone. UTC by default; 540 for Seoul. */
  utcOffsetMinutes?: number;
  /** An IANA zone for times written without one, in place of `utcOffsetMinutes`. */
  timeZone?: string;
  /** An SQL expression over the typed fields: why the row is a reject, or null. */
  rejectWhen?: string;
  /** A file with no rows at all, such as a header alone, is not an error. */
  allowEmpty?: boolean;
  /** Recognises by content the fields that a file's names leave open. Throws a PipelineError if several columns fit. */
  guess?(table: Guessing): void;
  /** JSON documents without this field are searched for a list of rows that have it. */
  keyField?: string;
  /** For JSON documents that wrap their rows, such as saved API replies. */
  wrapper?: {
    /** A document with one of these top-level keys is handed to `unwrap`. */
    keys: readonly string[];
    /** The flat rows inside, or undefined if it is an ordinary row after all. Throws a PipelineError to refuse it. */
    unwrap(document: Record<string, unknown>): Record<string, unknown>[] | undefined;
  };
}

export type DateOrder = 'dmy' | 'mdy' | 'ymd' | 'ydm';
export type DecimalMark = '.' | ',';

/** The flags that settle what a file leaves open. */
export interface InputOptions {
  /** --map FIELD=COLUMN. The column may be a path into JSON, or empty for none. */
  map?: Record<string, string>;
  /** For reads that share a map: its columns that none has met yet. The caller then checks that none is left. */
  unseenColumns?: Set<string>;
  /** False for tables without a header, whose columns are then named 1, 2, 3 and so on. */
  header?: boolean;
  encoding?: string;
  delimiter?: string;
  dateOrder?: DateOrder;
  /** The decimal mark, for numbers such as 1.234. */
  decimal?: DecimalMark;
  sheet?: string;
}

export interface ReadOptions extends InputOptions {
  /** An unusable or ambiguous file goes to the rejects, with `files[].error`, and the other files go on. */
  tolerateBadFiles?: boolean;
}

/** A file on this machine, and the name that messages and rejects call it by. */
export interface InputFile {
  source: string;
  path: string;
  /** Absent for a pipe. */
  modifiedAt?: number;
  /** For a file in a bucket, which Spark may read where it is: `path` is then its URL, and this gives a local one. */
  download?(): Promise<string>;
}

/** One JSON message of a stream. `source` is `topic/partition` and `line` is the offset. */
export interface InputMessage {
  source: string;
  line: number;
  value: Uint8Array | null;
}

export interface Input {
  spec: InputSpec;
  /** A relation on `context.engine`: `_source`, `_line` (BIGINT, rising within a source), then the fields. */
  rows: Relation;
  /** A relation on `context.engine`: `source`, `line`, `raw`, `reason`. */
  rejects: Relation;
  rowCount: number;
  rejectCount: number;
  /** `error` says why a whole file was unusable; only `tolerateBadFiles` gives such an entry. */
  files: { source: string; rows: number; rejects: number; error?: string }[];
  /** How each file was read. Messages have none. */
  layouts: Layout[];
  /** What was guessed. A pipeline adds its own, and gives them all to `reportReading`. */
  notes: Note[];
  /** Frees the relations and what lies behind them. Reading again under the same name does so too. */
  close(): Promise<void>;
}

/** Something about a read that changes the answer, and that the user did not ask for. */
export interface Note {
  /** A `guess` filled a gap in the file. A `warning` is about a gap or a contradiction that stays. */
  kind: 'guess' | 'warning';
  /** One sentence with the consequence, without a file name or a final stop. */
  message: string;
  /** The flags that settle it. */
  fix?: string;
  field?: string;
  column?: string;
  sources?: string[];
}

/** The start of a file. */
export interface Sample {
  format: string;
  columns: string[];
  /** Those of the columns that are paths into nested values. */
  paths?: ReadonlySet<string>;
  /** Read when first asked for, which a file with the usual names never is. */
  values(column: string, rows?: number): (string | null)[];
}

/** How a file is read. */
export interface Layout extends Sample {
  source: string;
  /** The column of each field that has one. */
  fields: Record<string, string>;
  /** Values for the rows that have none, by field. */
  assumed: Record<string, number | string>;
  unused: string[];
  notes: Note[];
}

/** A cell of a file with a column per day: the field that it holds, and the time that its column names. */
export interface SeriesPoint {
  field: string;
  time: number;
}

/** One file, after its columns have been matched by name. */
export interface Guessing {
  file: InputFile;
  options: InputOptions;
  now: number;
  /** Nested ones are paths, such as `stats.views`. Those of a wrapper start with `parent.`. */
  columns: readonly string[];
  /** The column's cells in the first rows, with null for an empty one. Fewer `rows` are quicker to get. */
  values(column: string, rows?: number): (string | null)[];
  columnOf(field: string): string | undefined;
  /** Whether --map speaks for the field in this file. */
  isMapped(field: string): boolean;
  /** Whether the field has no column, and may be given one. */
  lacks(field: string): boolean;
  /** Whether a column per day holds the field. */
  hasSeries(field: string): boolean;
  /** Whether a file cannot do without the field. */
  isNeeded(field: string): boolean;
  isAssumed(field: string): boolean;
  unused(): string[];
  /** `why` ends the sentence "took COLUMN for FIELD, …". A column that the field had remains as its second choice. */
  take(field: string, column: string, why: string): void;
  /** Takes its column from a field. `why` ends the sentence "did not take COLUMN for FIELD, …"; empty for no note. */
  drop(field: string, why: string, fix?: string): void;
  /** Takes those of these fields that the rows lack from their wrapper, where it has a key of a usual name. */
  inherit(fields: readonly string[]): void;
  /** Gives an instant, or for a field of text that text, to the rows that have no value in this field. */
  assume(field: string, value: number | string, message?: string, fix?: string): void;
  /** Makes a row of each time that the columns name, with that time in `timeField`. */
  takeSeries(timeField: string, pointOf: (column: string) => SeriesPoint | undefined, message: string): void;
}
