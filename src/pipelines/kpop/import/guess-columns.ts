// Recognises a video's id, title, channel and counts in files whose column names we do not know.
import { timesInText } from '../../../input/columns/file-time.ts';
import {
  columnsLike,
  filledValues,
  type Guessing,
  holds,
  instantsOf,
  isOfWrapper,
  severalColumns,
  timeColumns,
  wordsOf,
} from '../../../input/columns/guessing.ts';
import { quoted } from '../../../input/notes.ts';
import type { SeriesPoint } from '../../../input/spec.ts';
import { readDate } from '../../../input/values/dates.ts';
import { readNumber } from '../../../input/values/numbers.ts';
import { countOnPage, durationOnPage } from '../../../input/values/pages.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { idInUrl, looksLikeId } from '../landing/video-ids.ts';

const byNameAndValues = 'by its name and values';
const ofChannel = /channel|uploader|author|owner|creator|채널|チャンネル/;

const countNames = {
  view_count:
    /\b((num|total|video|yt)?views?(cnt|counts?|num)?|(play|watch) ?counts?|plays|hits|vistas|visualiza\w*|vues|aufrufe)\b|просмотр|조회|재생 ?수|再生|視聴回数|播放/,
  like_count: /\b(likes?|likecounts?|totallikes|thumbs ?up)\b|좋아요|高評価/,
  comment_count: /\b(comments?|commentcounts?|totalcomments)\b|댓글|コメント/,
};
/** Figures that are made from a count, or that count something else. */
const notTheCount =
  /\b(gain\w*|delta|diff\w*|change|growth|increase|inc|new|parent|daily|weekly|today|yesterday|prev\w*|rate|ratio|pct|percent\w*|avg|average|mean|median|per|rank|log|norm\w*|scaled|duration|time|minutes|hours|predicted|disabled|id|\d+ ?[dh])\b|%|증가|증감|일일|일간|평균|비율|순위|율|률|시간|増加|channel|playlist|채널/;

export function isCount(text: string): boolean {
  const respelled = countOnPage(text) ?? text;
  const number = typeof respelled === 'string' ? respelled : 'text' in respelled ? respelled.text : '';
  return Object.values(readNumber(number)).some((reading) => /^\d+(\.0+)?$/.test(reading));
}

export const isProse = (text: string): boolean =>
  /\p{L}/u.test(text) &&
  !/^([[{]\s*["'{\]]|https?:|\/|UC[\w-]{22}$|true$|false$)/i.test(text) &&
  instantsOf(text).length === 0;

/** After the id and any series: the counts, and what describes the video. */
export function guessColumns(table: Guessing): void {
  for (const [field, name] of Object.entries(countNames)) guessCount(table, field, name);

  if (table.lacks('view_count') && !table.hasSeries('view_count')) guessPairedCount(table);

  const guess = (field: string, name: RegExp, fits: (value: string) => boolean, except?: RegExp): void => {
    const [column] = table.lacks(field) ? columnsLike(table, name, fits, except) : [];
    if (column)
      table.take(field, column, field === 'named_artist' ? 'and the act that it names is believed' : byNameAndValues);
  };
  const act =
    /^(parent )?(main |kpop )?(artists?|act|singer|idol|band|group)( ?name)?$|^(아티스트|가수|그룹)( ?(명|이름))?$|^アーティスト名?$/;
  guess('named_artist', act, isProse);
  const notTitle = new RegExp(
    `${ofChannel.source}|playlist|categor|file|user|album|country|region|\\bid\\b${isHistory(table) ? '' : '|^parent '}`,
  );
  guess('text', /title|제목|タイトル|标题|t[ií]tulo|titre|titel/, isProse, notTitle);
  guess('text', /^(video|song|track|mv|music video)?( ?name)?$|영상|곡명|노래|動画名|曲名/, isProse, notTitle);
  guess('author_id', ofChannel, (value) => /^UC[\w-]{22}$/.test(value));
  guess('channel_title', ofChannel, isProse, /\b(id|url|link|handle|description|country|type|username)\b/);
  guess(
    'duration_seconds',
    /duration|length|길이|재생 ?시간/,
    isDuration,
    /\b(ms|millis\w*|min\w*|average|avg|view|title|text)\b|평균/,
  );
}

const isDuration = (text: string): boolean => /^\d+$/.test(text) || durationOnPage(text) !== undefined;

export function guessVideoId(table: Guessing): void {
  findVideoId(table, (column) => !isOfWrapper(column));
  if (table.lacks('video_id')) findVideoId(table, isOfWrapper);
  table.inherit(['video_id']);
  if (isHistory(table)) table.inherit(['text', 'ts', 'lang', 'author_id', 'channel_title', 'duration_seconds']);
}

/** In `{ "id": …, "title": …, "history": [rows] }`, each row is a reading of the outer video and shares its fields. */
export const isHistory = (table: Guessing): boolean => isOfWrapper(table.columnOf('video_id') ?? '');

function findVideoId(table: Guessing, isCandidate: (column: string) => boolean): void {
  const named = table.columnOf('video_id');
  const isId = (value: string): boolean => idInUrl(value) !== undefined || looksLikeId(value);
  // A bare `id` may be a database's row number.
  if (
    !table.lacks('video_id') &&
    (table.isMapped('video_id') ||
      wordsOf(named!) !== 'id' ||
      isId(table.values(named!, 1)[0] ?? '') ||
      holds(table, named!, isId))
  )
    return;

  const idsIn = (column: string): (string | undefined)[] =>
    table.values(column).map((value) => (value ? (idInUrl(value) ?? value.trim()) : undefined));
  const saysId = (column: string): boolean =>
    /\b(id|vid|key\d?|code|video|content|youtube|yt)\b|영상|콘텐츠|動画/.test(wordsOf(column));
  const candidates = columnsLike(table, /./, isId, ofChannel)
    .filter(isCandidate)
    .filter((column) => {
      const values = filledValues(table, column);
      // One name of eleven letters in every row, such as BANGTAN_TV1, is no column of ids.
      return values.some(idInUrl) || saysId(column) || (named === undefined && new Set(values).size > 2);
    });
  const [best, ...others] = candidates.toSorted(
    (a, b) => Number(/thumb|image/i.test(a)) - Number(/thumb|image/i.test(b)),
  );
  if (best === undefined) return;
  const ids = idsIn(best);
  const conflicting = others.filter((column) => idsIn(column).some((id, at) => id && ids[at] && id !== ids[at]));
  if (conflicting.length > 0) throw severalColumns(table, 'video_id', [best, ...conflicting]);
  if (named !== undefined) table.drop('video_id', '');
  table.take('video_id', best, `since it holds YouTube's ids or URLs${named ? ` and ${quoted(named)} does not` : ''}`);
}

/** In a list of `[day, count]` under a name that says nothing, as with a column per day, the count is of views. */
function guessPairedCount(table: Guessing): void {
  const cell =
    /^(points?|history|series|data|values?|stats|counts?|daily|days|snapshots|samples|timeline|records|log) \d$/;
  const counts = columnsLike(table, cell, isCount).filter((column) => !timeColumns(table).includes(column));
  if (!isHistory(table) || counts.length === 0) return;
  if (counts.length > 1) throw severalColumns(table, 'view_count', counts);
  table.take('view_count', counts[0]!, 'since it is the one number beside each time');
}

function guessCount(table: Guessing, field: string, name: RegExp): void {
  const named = table.columnOf(field);
  if (named !== undefined && wordsOf(named) === 'comments' && !table.isMapped(field)) {
    const values = isCount(table.values(named, 1)[0] ?? '') ? [] : filledValues(table, named);
    if (values.length > 0 && !values.some(isCount))
      table.drop(field, 'since it holds the comments and not their number');
  }
  if (!table.lacks(field) || table.hasSeries(field)) return;
  const candidates = columnsLike(table, name, isCount, notTheCount);
  const isExact = (column: string): boolean =>
    filledValues(table, column).every((it) => typeof countOnPage(it) !== 'object');
  const totals = candidates.filter((column) => /total|cumul|lifetime|누적|총/.test(wordsOf(column)));
  const exact = candidates.filter(isExact);
  const [best, ...others] = [totals, exact, candidates].find((some) => some.length > 0) ?? [];
  if (best === undefined) return;
  const digitsIn = (column: string): string =>
    table
      .values(column)
      .map((it) => it?.replace(/\D/g, ''))
      .join();
  const conflicting = others.filter((column) => digitsIn(column) !== digitsIn(best));
  if (conflicting.length > 0) throw severalColumns(table, field, [best, ...conflicting]);
  table.take(field, best, byNameAndValues);
}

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
