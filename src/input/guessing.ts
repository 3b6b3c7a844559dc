// What a spec's `guess` works with, to recognise by content the columns that their names do not give away.
import { PipelineError } from '../runtime/errors.ts';
import { mapFlag, quoted } from './notes.ts';
import type { InputFile, InputOptions } from './spec.ts';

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
  isAssumed(field: string): boolean;
  unused(): string[];
  /** `why` ends the sentence "took COLUMN for FIELD, …". A column that the field had remains as its second choice. */
  take(field: string, column: string, why: string): void;
  /** Takes its column from a field. `why` ends the sentence "did not take COLUMN for FIELD, …"; empty for no note. */
  drop(field: string, why: string): void;
  /** Takes those of these fields that the rows lack from their wrapper, where it has a key of a usual name. */
  inherit(fields: readonly string[]): void;
  /** Gives a time to the rows that have none in this field. */
  assume(field: string, instant: number, message?: string, fix?: string): void;
  /** Makes a row of each time that the columns name, with that time in `timeField`. */
  takeSeries(timeField: string, pointOf: (column: string) => SeriesPoint | undefined, message: string): void;
}

export const isOfWrapper = (column: string): boolean => column.startsWith('parent.');

/** A few cells of any real column are broken. */
const minShareFitting = 0.8;
const placeholder = /^(null|none|nan|nat|n\/a|na|-)$/i;

export function filledValues(table: Guessing, column: string): string[] {
  return table.values(column).flatMap((value) => (value && !placeholder.test(value.trim()) ? value.trim() : []));
}

/** Whether the column has values, and nearly all of them fit. */
export function holds(table: Guessing, column: string, fits: (value: string) => boolean): boolean {
  const values = filledValues(table, column);
  // The first few rule out most columns.
  if (!values.slice(0, 10).some(fits)) return false;
  return values.filter(fits).length >= minShareFitting * values.length;
}

/** A thousand files of one shape ask about the same names. */
const knownWords = new Map<string, string>();

/** A name as lower-case words with spaces between them: `stats.totalViews` is `stats total views`. */
export function wordsOf(column: string): string {
  if (!knownWords.has(column)) knownWords.set(column, splitWords(column));
  return knownWords.get(column)!;
}

function splitWords(column: string): string {
  return column
    .normalize('NFKC')
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}%]+/gu, ' ')
    .trim();
}

/** The unused columns whose words match `name` and not `except`, and whose values fit. */
export function columnsLike(
  table: Guessing,
  name: RegExp,
  fits: (value: string) => boolean,
  except?: RegExp,
): string[] {
  return table
    .unused()
    .filter((column) => name.test(wordsOf(column)) && !except?.test(wordsOf(column)) && holds(table, column, fits));
}

/** The error for a file that could mean several things. */
export function severalColumns(table: Guessing, field: string, columns: readonly string[]): PipelineError {
  const choices = columns.slice(0, 5).map(quoted).join(' or ');
  const flags = `${mapFlag(field, columns[0])}, or ${mapFlag(field, '')} for none`;
  return new PipelineError(`${table.file.source}: ${field} could be ${choices}; say which, as in ${flags}`);
}
