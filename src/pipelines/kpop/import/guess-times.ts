// Recognises when a video was published, and when its counts were read.
import { basename } from 'node:path';
import { sixDigitDayIn, timesInName } from '../../../input/columns/file-time.ts';
import {
  filledValues,
  type Guessing,
  holdsAges,
  type Instants,
  isOfWrapper,
  isMostlySameTime,
  isSameTime,
  mostPrecise,
  neverPrecedes,
  severalColumns,
  timeColumns,
  timesIn,
  wordsOf,
} from '../../../input/columns/guessing.ts';
import { mapFlag } from '../../../input/notes.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs, dayOf, hourMs } from '../../../runtime/time.ts';
import { countFields } from '../landing/landing.ts';
import { isHistory } from './guess-columns.ts';

/** The fetch time of a list of titles that has no times, until imported.sql dates it by the import's other rows. */
export const timeOfOtherRows = 0;

export const fetchTimeFix = `${mapFlag('fetched_at')}, or --fetched-at TIME`;

const saysPublished = /publi|upload|releas|posted|premier|게시|업로드|공개|등록|발매|投稿|公開/;
const saysFetched =
  /fetch|crawl|scrap|collect|snapshot|poll|observ|record|check|retriev|updat|trend|captur|extract|as of|seen|수집|기준|取得/;
const ofSomethingElse = /channel|playlist|comment|account|joined|debut|birth|live|schedul|채널|데뷔/;

/** `given` is --fetched-at. */
export function guessTimes(table: Guessing, given: number | undefined): void {
  const hasBoth = table.columnOf('ts') !== undefined && table.columnOf('fetched_at') !== undefined;
  if (hasBoth && given === undefined) return;
  const hasValues = (field: string): boolean => {
    const column = table.columnOf(field);
    return table.hasSeries(field) || (column !== undefined && filledValues(table, column).length > 0);
  };
  const hasCounts = countFields.some(hasValues);
  takeYtDlpTimes(table, hasCounts);
  // A tracker may say `ts` for its own clock, beside a column for publication.
  const publishedToo = table.columnOf('ts') === 'ts' && !table.isMapped('ts') && hasCounts && table.lacks('fetched_at');
  const [publishColumn] = publishedToo ? candidatesOf(table).filter((it) => saysPublished.test(wordsOf(it))) : [];
  if (publishColumn && !isSameTime(timesIn(table, 'ts'), timesIn(table, publishColumn)))
    table.take('ts', publishColumn, 'since "ts" holds other times');
  const isSeries = countFields.some(table.hasSeries);
  const wantsFetchTime = (): boolean => hasCounts && !isSeries && given === undefined && table.lacks('fetched_at');
  if (table.lacks('ts')) guessPublishTime(table, wantsFetchTime());
  const conflicting = wantsFetchTime() ? guessFetchTime(table) : [];
  if (wantsFetchTime()) takeTimeInName(table);
  if (wantsFetchTime() && conflicting.length > 0) throw severalColumns(table, 'fetched_at', conflicting);

  if (given !== undefined && (hasCounts || !hasValues('ts'))) return table.assume('fetched_at', given);
  const published = table.columnOf('ts');
  const hasPublishTime = hasValues('ts') && !holdsAges(table, published!);
  if (isSeries || hasPublishTime || table.columnOf('fetched_at') !== undefined || table.isAssumed('fetched_at')) return;
  if (!hasCounts && !hasValues('ts')) return table.assume('fetched_at', timeOfOtherRows);
  const { source, modifiedAt } = table.file;
  if (modifiedAt === undefined)
    throw new PipelineError(`${source}: nothing says when its rows were read; give ${fetchTimeFix}`);
  const message =
    'nothing says when the rows were read, so that is taken to be when the file was last saved, which a copy may change';
  const day = sixDigitDayIn(basename(source));
  const fix = day ? `--date-order ymd if ${day} in its name is the day, or --fetched-at TIME` : fetchTimeFix;
  table.assume('fetched_at', modifiedAt > table.now + dayMs ? table.now : modifiedAt, message, fix);
}

/** Elsewhere `timestamp` is usually the fetch time. yt-dlp has the publish time there, and the fetch time in `epoch`. */
function takeYtDlpTimes(table: Guessing, hasCounts: boolean): void {
  const has = (column: string): boolean => table.unused().includes(column);
  const epoch = ['epoch', 'parent.epoch'].find(has);
  const isYtDlp =
    ['_type', 'extractor', 'webpage_url', 'ie_key'].some(has) || (epoch && table.columns.includes('upload_date'));
  if (!isYtDlp) return;
  if (has('timestamp') && !table.isMapped('ts')) table.take('ts', 'timestamp', 'as yt-dlp means it');
  if (epoch && hasCounts && table.lacks('fetched_at')) table.take('fetched_at', epoch, 'as yt-dlp means it');
}

function candidatesOf(table: Guessing): string[] {
  // A playlist's own publish time is not that of its videos.
  const isOfList = (column: string): boolean => isOfWrapper(column) && !isHistory(table) && saysPublished.test(column);
  return timeColumns(table).filter((column) => !ofSomethingElse.test(wordsOf(column)) && !isOfList(column));
}

function guessPublishTime(table: Guessing, wantsFetchTime: boolean): void {
  const candidates = candidatesOf(table).filter(
    (column) => !changesWithinVideo(table, column) || holdsAges(table, column),
  );
  const named = candidates.filter((column) => saysPublished.test(wordsOf(column)) || holdsAges(table, column));
  const exact = named.filter((column) => !holdsAges(table, column));
  if (named.length > 0) {
    const choices = exact.length > 0 ? exact : named.slice(0, 1);
    const column = mostPrecise(table, choices);
    if (column === undefined) throw severalColumns(table, 'ts', choices);
    return table.take('ts', column, 'the publish time, by its name and values');
  }

  const others = candidatesOf(table);
  const unnamed = candidates.filter((column) => {
    if (saysFetched.test(wordsOf(column))) return false;
    const times = timesIn(table, column);
    const fetched = table.columnOf('fetched_at');
    if (fetched !== undefined)
      return neverPrecedes(timesIn(table, fetched), times) && !isSameTime(timesIn(table, fetched), times);
    // Times that all lie within a few hours are more likely those of one crawl than publish times.
    const mayBeOneCrawl = wantsFetchTime && others.length === 1 && spanOf(table, column) < 6 * hourMs;
    return !mayBeOneCrawl && others.every((other) => neverPrecedes(timesIn(table, other), times));
  });
  const column = mostPrecise(table, unnamed);
  if (column)
    table.take('ts', column, 'the publish time, since it is the earliest time and stays the same for each video');
}

/** Takes the column that fits. If several do, it takes none and returns them. */
function guessFetchTime(table: Guessing): string[] {
  const publishTimes = publishTimesOf(table);
  const fitting = candidatesOf(table).filter((column) => {
    const [words, times] = [wordsOf(column), timesIn(table, column)];
    if (saysPublished.test(words) || holdsAges(table, column) || !neverPrecedes(times, publishTimes)) return false;
    return saysFetched.test(words) || changesWithinVideo(table, column) || !isMostlySameTime(times, publishTimes);
  });
  const changing = fitting.filter((column) => changesWithinVideo(table, column));
  const choices = changing.length > 0 ? changing : fitting;
  const column = mostPrecise(table, choices);
  if (column === undefined) return choices;
  const why =
    publishTimes.length === 0
      ? 'as the one unused column of times'
      : 'as the one unused time that never precedes publication';
  table.take('fetched_at', column, `${why}; growth is measured by it`);
  return [];
}

function takeTimeInName(table: Guessing): void {
  const publishTimes = publishTimesOf(table);
  const times = timesInName(table.file.source, { dateOrder: table.options.dateOrder }).filter(
    (time) =>
      time <= table.now + dayMs &&
      neverPrecedes(
        publishTimes.map(() => [time]),
        publishTimes,
      ),
  );
  if (times.length > 1) {
    const days = times.map(dayOf).join(' or ');
    throw new PipelineError(`${table.file.source}: the date in its name could be ${days}; say which with --date-order`);
  }
  const message = "no column holds the fetch time, so the counts are dated by the file's name or folder";
  if (times.length === 1) table.assume('fetched_at', times[0]!, message, fetchTimeFix);
}

/** Not those of rows without views: YouTube Studio lists zeros for the days before a video was published. */
function publishTimesOf(table: Guessing): Instants[] {
  const [published, viewed] = [table.columnOf('ts'), table.columnOf('view_count')];
  const views = viewed === undefined ? [] : table.values(viewed);
  return published === undefined ? [] : timesIn(table, published).map((times, at) => (views[at] === '0' ? [] : times));
}

/**
 * Whether the column tells a video's sightings apart. One video that a catalogue lists twice, under two release dates,
 * does not show that: half of the rows must be of such videos, or many videos share each time, as in daily snapshots.
 */
function changesWithinVideo(table: Guessing, column: string): boolean {
  const idColumn = table.columnOf('video_id');
  const ids = idColumn === undefined ? [] : table.values(idColumn);
  const rows = table.values(column).flatMap((time, at) => (time && ids[at] ? [{ id: ids[at], time }] : []));
  const timesOf = new Map<string, Set<string>>();
  for (const { id, time } of rows) timesOf.set(id, (timesOf.get(id) ?? new Set<string>()).add(time));
  const repeated = rows.filter(({ id }) => timesOf.get(id)!.size > 1).length;
  const distinctTimes = new Set(rows.map(({ time }) => time)).size;
  return repeated > 0 && (2 * repeated >= rows.length || 2 * distinctTimes <= rows.length);
}

function spanOf(table: Guessing, column: string): number {
  const instants = timesIn(table, column).flatMap((times) => times.slice(0, 1));
  return Math.max(...instants) - Math.min(...instants);
}
