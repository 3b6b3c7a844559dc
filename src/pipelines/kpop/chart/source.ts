// What every chart starts from: the days that the lake can chart, and each video's gains in one period.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange, statsOf } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import type { Language } from '../../../runtime/language.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays, hourMs } from '../../../runtime/time.ts';
import { fanUploadSql } from '../artists/channel.ts';
import { defineCredited, openCredits } from '../artists/credits.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { loadNames } from '../artists/display.ts';
import { chartPlacesTable, subscribersTable } from '../bronze/tables.ts';
import { defineGains } from '../silver/gains.ts';
import { defineVideos, readSilver, type Silver } from '../silver/measurements.ts';
import { curveParams, maxIntervalMs, youngAgeMs } from '../silver/measuring.ts';
import { frozenNotice } from '../silver/notices.ts';
import advertisedSql from './advertised.sql';
import periodSql from './period.sql';

export interface ChartSource {
  silver: Silver;
  /** With `is_fan_upload`. */
  videos: Relation;
  dictionary: Dictionary;
  credits: Snapshot;
  places: Snapshot;
  subscribers: Snapshot;
  /** The keys that videos are credited to. */
  artists: string[];
  /** The first measured day and the last complete one, or else the day under way. Null until something is measured. */
  firstDay: string | null;
  lastDay: string | null;
  /** After one fetch, only videos that came out just before it are measured. */
  isReadTwice: boolean;
  /** Stands in for the stored tables, for a caller that looks back: see `defineGains`. */
  known?: { videoDaily: Relation; events: Relation };
}

export interface Period {
  source: ChartSource;
  days: number;
  from: string;
  to: string;
  /** Videos published from this day on are new, and older ones are back catalogue. */
  newSince: string;
  /** See period.sql, but once for each credited act, and with `likely_advertised`. */
  videos: Relation;
}

/** A daily fetch may come some hours late. */
const lastRoundMs = 36 * hourMs;
const newDaysBefore = 7;
/** Views are for a day. Of the tracker's videos that busy, this marks one week in fifty. */
const advertised = { timesFewer: 5, maxLikeRate: 0.01, minViews: 1000, minSampleViews: 100 };

interface Readings {
  artists: string[] | null;
  twice: boolean | null;
  at: number | null;
}

/** A day is complete once most videos have been read after it, so an hourly run for a few releases does not end it. */
const readingsSql = `
  SELECT
    list(DISTINCT artist) AS artists,
    bool_or(last_seen > first_seen) AS twice,
    -quantile_disc(-epoch_ms(last_seen), 0.5) FILTER (view_count > 0 AND epoch_ms(last_seen) >= $since) AS "at"
  FROM {{videos}}`;

/** Every chart is read on this machine, whatever engine the jobs use. */
export async function openChartSource(context: Context): Promise<ChartSource> {
  const { local, store } = context;
  const [silver, dictionary, credits, places, subscribers] = await together(
    readSilver({ ...context, engine: local }),
    loadNames(context),
    openCredits(store),
    openTable(store, chartPlacesTable),
    openTable(store, subscribersTable),
  );
  const stored = await defineVideos({ ...context, engine: local }, silver);
  const [{ relation: fanUploads }, [read]] = await together(
    // Telling a fan's upload takes several patterns, so it is done once for all periods.
    local.materialize('SELECT video_id FROM {{stored}} WHERE {{fanUploadSql}}', { stored, fanUploadSql }),
    local.query<Readings>(readingsSql, {
      videos: await defineCredited(local, credits, stored),
      since: (silver.state?.lastFetchedAt ?? 0) - lastRoundMs,
    }),
  );
  const videos = await local.view(
    'SELECT *, video_id IN (SELECT video_id FROM {{fanUploads}}) AS is_fan_upload FROM {{stored}}',
    { stored, fanUploads },
  );
  const { first: firstDay, last } = await measuredDays(context, silver.tables.videoDaily);
  const complete = read!.at === null ? last : addDays(silver.calendar.dayOf(read!.at), -1);
  const lastDay = firstDay && [firstDay, complete!, last!].sort()[1]!;
  return {
    silver,
    videos,
    dictionary,
    credits,
    places,
    subscribers,
    artists: read!.artists ?? [],
    firstDay,
    lastDay,
    isReadTwice: !!read!.twice,
  };
}

/** From the log's statistics, unless another program has written a file without them. */
async function measuredDays(
  { local }: Context,
  videoDaily: Snapshot,
): Promise<Record<'first' | 'last', string | null>> {
  const days = videoDaily.files.map(statsOf).flatMap(({ minValues, maxValues }) => [minValues?.day, maxValues?.day]);
  if (days.every((day) => typeof day === 'string')) return { first: days.sort()[0] ?? null, last: days.at(-1) ?? null };
  const [span] = await local.query<Record<'first' | 'last', string | null>>(
    'SELECT min(day) AS "first", max(day) AS "last" FROM {{days}}',
    { days: await scanTable(local, videoDaily) },
  );
  return span!;
}

/** The rows of those files that can hold a value of `column` from `first` to `last`. */
export function scanBetween(
  { local }: Context,
  table: Snapshot,
  column: string,
  first: number,
  last: number,
): Promise<Relation> {
  return scanTable(local, table, { files: filesInRange(table.files, column, first, last) });
}

/** `video_daily`, at least for these days. */
export function scanDays(context: Context, { silver }: ChartSource, from: string, to: string): Promise<Relation> {
  return scanBetween(context, silver.tables.videoDaily, 'day', Date.parse(from), Date.parse(to));
}

/** The rows of `video_daily` that a chart without filters counts, once for each credited act. */
export async function defineChartedDays(
  context: Context,
  source: ChartSource,
  from: string,
  to: string,
): Promise<Relation> {
  const { local } = context;
  return local.view(
    `SELECT days.* EXCLUDE (artist), videos.artist, is_lead
     FROM {{days}} AS days JOIN {{videos}} AS videos ON videos.video_id = days.video_id
     WHERE day BETWEEN CAST($from AS DATE) AND CAST($to AS DATE)
       AND videos.artist <> $otherArtist AND (is_corrected OR NOT is_fan_upload)`,
    {
      days: await scanDays(context, source, from, to),
      videos: await defineCredited(local, source.credits, source.videos),
      ...{ from, to, otherArtist },
    },
  );
}

/** The `days` days that end on `date`, by default the last complete one. It reads only those and as many before. */
export async function measurePeriod(
  context: Context,
  source: ChartSource,
  days: number,
  date?: string,
): Promise<Period> {
  const { local } = context;
  const { silver } = source;
  const { calendar } = silver;
  const to = date ?? source.lastDay ?? addDays(calendar.dayOf(silver.state?.lastFetchedAt ?? context.now()), -1);
  const from = addDays(to, 1 - days);
  const newSince = addDays(from, -newDaysBefore);
  const [start, end] = [calendar.startOf(from), calendar.endOf(to)];
  const gainsIn = (first: string, last: string): Promise<Relation> =>
    defineGains({ ...context, engine: local }, silver, { from: first, to: last }, source.known);
  const { relation: measured } = await local.materialize(periodSql, {
    videos: source.videos,
    recent: await gainsIn(from, to),
    previous: await gainsIn(addDays(from, -days), addDays(from, -1)),
    events: await scanBetween(context, silver.tables.events, 'fetched_at', end + 1, end + maxIntervalMs),
    newFrom: calendar.startOf(newSince),
    ...{ start, end, maxIntervalMs, youngAgeMs, ...curveParams },
  });
  const { relation: marked } = await local.materialize(advertisedSql, {
    ...advertised,
    videos: measured,
    minViews: advertised.minViews * days,
    minSampleViews: advertised.minSampleViews * days,
  });
  const videos = await local.view(
    'SELECT *, video_id IN (SELECT video_id FROM {{marked}}) AS likely_advertised FROM {{credited}}',
    { marked, credited: await defineCredited(local, source.credits, measured) },
  );
  return { source, days, from, to, newSince, videos };
}

/** The latest chart also tells of later days, since frozen counts are then why there is no newer one. */
export function frozenIn({ source: { silver, lastDay }, from, to }: Period, language: Language): string | null {
  const until = to === lastDay ? silver.calendar.dayOf(silver.state!.lastFetchedAt!) : to;
  return frozenNotice(silver.state, { from, to: until }, language);
}
