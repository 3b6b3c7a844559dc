// What a spec's `guess` works with, to recognise by content the columns that their names do not give away.
import { PipelineError } from '../../runtime/errors.ts';
import { dayMs } from '../../runtime/time.ts';
import { mapFlag, quoted } from '../notes.ts';
import type { Guessing } from '../spec.ts';
import { readAge, readDate, sixDigits } from '../values/dates.ts';
import { dateInSentence } from '../values/pages.ts';
import { dayAndZoneMs } from '../values/times.ts';

export type { Guessing };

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

export class SeveralColumns extends PipelineError {
  field = '';
}

/** The error for a file that could mean several things. */
export function severalColumns(table: Guessing, field: string, columns: readonly string[]): PipelineError {
  const choices = columns.slice(0, 5).map(quoted).join(' or ');
  const flags = mapFlag(field, columns[0]) + (table.isNeeded(field) ? '' : `, or ${mapFlag(field, '')} for none`);
  const message = `${table.file.source}: ${field} could be ${choices}; say which, as in ${flags}`;
  return Object.assign(new SeveralColumns(message), { field });
}

// For guesses about the columns that hold times.

/** What a cell can mean: several instants if the order of its date is open, and none if it is no date. */
export type Instants = number[];

/** Columns of these names are no times, though a count or id such as 1500000000 looks like an epoch number. */
const numberName = /\b(ids?|no|number|code|count|views?|likes?|subs\w*|size\w*|bytes|price|phone|asin|sku)\b|수$|번호/;
/** Titles and URLs hold dates too. Only these sentences say when their row was written or published. */
const labelledDate =
  /^(reviewed|premiered|streamed|published|uploaded|posted|written)\b|^(최초 공개|스트리밍|게시일|작성일|등록일)|리뷰함$/i;
/** Dates of six digits, and a spreadsheet's day numbers from 2009 to 2036, look like any count, so their column's name must speak of time. */
const serial = /^4\d{4}(\.\d+)?$/;
const timeName = /date|time|\b(day|at|on|utc|kst)\b|ed\b|날짜|일시|일자|시각|일$/;
const earliestEpoch = Date.UTC(2000, 0);

export function instantsOf(text: string | null): Instants {
  if (!text) return [];
  if (serial.test(text)) return readDate(text, { serials: true }).readings.map(({ instant }) => instant);
  const respelled = labelledDate.test(text) ? dateInSentence(text) : text;
  return readDate(typeof respelled === 'string' ? respelled : text).readings.map(({ instant }) => instant);
}

export const isTime = (text: string): boolean => instantsOf(text).length > 0;

export const timesIn = (table: Guessing, column: string): Instants[] => table.values(column).map(instantsOf);

export const holdsAges = (table: Guessing, column: string): boolean =>
  table.values(column).some((value) => value !== null && readAge(value) !== undefined);

/** The unused columns of dates, times or ages. */
export function timeColumns(table: Guessing): string[] {
  return table.unused().filter((column) =>
    holds(table, column, (value) => {
      if (!/^[\d.]+$/.test(value) || /\..*\./.test(value))
        return readAge(value) !== undefined || instantsOf(value).length > 0;
      if ((serial.test(value) || sixDigits.test(value)) && !timeName.test(wordsOf(column))) return false;
      const isRecent = (instant: number): boolean => instant >= earliestEpoch && instant <= table.now + dayMs;
      return !numberName.test(wordsOf(column)) && instantsOf(value).some(isRecent);
    }),
  );
}

/** The rows in which both columns have a time. */
function pairs(first: Instants[], second: Instants[]): [Instants, Instants][] {
  return first.flatMap((times, at) => (times.length > 0 && second[at]?.length ? [[times, second[at]]] : []));
}

/** Allows one exception in fifty rows, since a premiere is fetched before its publish time. */
export function neverPrecedes(later: Instants[], earlier: Instants[]): boolean {
  const both = pairs(later, earlier);
  const early = both.filter(([ends, starts]) => Math.max(...ends) + dayAndZoneMs < Math.min(...starts));
  return early.length <= both.length / 50;
}

/** Whether two columns agree in most rows, as a release date and a publish time do. */
export function isMostlySameTime(first: Instants[], second: Instants[]): boolean {
  const both = pairs(first, second);
  return 2 * both.filter(([a, b]) => isSameTime([a], [b])).length > both.length;
}

/** Whether two columns spell the same times, perhaps as a day and as an instant, or in two zones. */
export function isSameTime(first: Instants[], second: Instants[]): boolean {
  const both = pairs(first, second);
  return both.length > 0 && both.every(([a, b]) => a.some((x) => b.some((y) => Math.abs(x - y) < dayAndZoneMs)));
}

/** Of columns that spell the same times, the best: unambiguous, then with hours, then with a zone. Undefined if they differ. */
export function mostPrecise(table: Guessing, columns: readonly string[]): string | undefined {
  const [first] = columns;
  if (first === undefined || !columns.slice(1).every((it) => isSameTime(timesIn(table, first), timesIn(table, it))))
    return undefined;
  const precision = (column: string): number => {
    const times = timesIn(table, column);
    const hasZone = table.values(column).some((value) => /(z|[+-]\d\d:?\d\d|^\d{10,})$/i.test(value ?? ''));
    const hasHours = times.some(([instant = 0]) => instant % dayMs !== 0);
    return (
      4 * Number(times.every((it) => it.length <= 1)) + 2 * Number(hasHours) + Number(hasZone || /utc/i.test(column))
    );
  };
  return columns.toSorted((a, b) => precision(b) - precision(a))[0];
}
