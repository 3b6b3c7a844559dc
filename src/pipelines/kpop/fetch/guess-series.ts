import { timesInText } from '../../../input/file-time.ts';
import { type Guessing, holds, type SeriesPoint, wordsOf } from '../../../input/guessing.ts';
import { quoted } from '../../../input/notes.ts';
import { instantsOf } from '../../../input/time-columns.ts';
import { readDate } from '../../../input/values/dates.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { countNames, isCount, notTheCount } from './guess-columns.ts';

/** `2025-03-07`, `views_20250307` and `history.2025-03-07.likes` each name a day and a count. */
export function guessSeries(table: Guessing): void {
  if (!table.lacks('fetched_at')) return;
  const dated = table.columns.filter((column) => /\d{4}|\d[./-]\d\d?[./-]\d/.test(column));
  const order = dayOrder(table, dated);
  const pointOf = (column: string): SeriesPoint | undefined => {
    const words = wordsOf(column).replace(/\d+/g, ' ');
    const [time] = order?.(column) ?? readingsOf(column);
    if (time === undefined || notTheCount.test(words.replace('daily', ''))) return undefined;
    const field = Object.entries(countNames).findLast(([, name]) => name.test(words))?.[0];
    const isBare = !/\p{L}/u.test(
      words.replace(
        /\b([txz]|utc|kst|history|records?|stats|daily|jan\w*|feb\w*|mar\w*|apr\w*|may|ju[nl]\w*|aug\w*|sep\w*|oct\w*|nov\w*|dec\w*)\b|[년월일]/g,
        '',
      ),
    );
    return field || isBare ? { field: field ?? 'view_count', time } : undefined;
  };
  const days = dated.filter((column) => pointOf(column) && holds(table, column, isCount));
  if (days.length === 0 || (days.length === 1 && !table.lacks('view_count'))) return;
  const ambiguous = order ? undefined : days.find((column) => new Set(readingsOf(column)).size > 1);
  if (ambiguous)
    throw new PipelineError(
      `${table.file.source}: the column ${quoted(ambiguous)} could be several days; say which with --date-order`,
    );
  table.takeSeries(
    'fetched_at',
    pointOf,
    "took each column that is named by a day for that day's total, of views unless it says otherwise",
  );
}

function readingsOf(column: string): number[] {
  return instantsOf(column).length > 0 ? instantsOf(column) : timesInText(column);
}

/** Reads column names such as 3/7/25 in the one order that --date-order gives, or that fits them all. */
function dayOrder(table: Guessing, columns: string[]): ((column: string) => number[] | undefined) | undefined {
  const numeric = columns
    .map((column) => readDate(column))
    .filter(({ shape, readings }) => shape !== 'fixed' && readings.length > 0);
  const fitting = numeric[0]?.readings
    .map(({ order }) => order)
    .filter((order) =>
      numeric.every(({ readings }) => readings.some((it) => it.order === order && it.instant <= table.now + dayMs)),
    );
  const order = table.options.dateOrder ?? (fitting?.length === 1 ? fitting[0] : undefined);
  if (!order || numeric.length === 0) return undefined;
  return (column) => {
    const found = readDate(column).readings.find((it) => it.order === order);
    return found && [found.instant];
  };
}
