// Acts and videos by the views that they gained in a period. These objects are `pipeline chart --json`.
import { type Context, inScope } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { addDays, hourMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import { chartMessages } from '../messages/chart.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { countingChangeIn, countingNotice } from '../silver/notices.ts';
import actsSql from './acts.sql';
import { type ChartFilter, countUnknown, listedAs } from './filter.ts';
import { frozenIn, type Period, scanBetween } from './source.ts';
import { type ActRow, type Chart, wholeCoverage, type Standing, type VideoRow } from './standings.ts';
import videosSql from './videos.sql';

/** The fetch that closes a day comes just after its midnight. */
const closingMs = hourMs;
/** A change from fewer views than this is chance. */
const minComparedViews = 100;

/** The share of its total that an old video gains in a day, for an act that has no measured one to go by. */
const usualGain = 0.001;

interface ActPeriod extends Pick<
  ActRow,
  'views' | 'new_views' | 'catalogue_change' | 'total_views' | 'likes_per_view' | 'coverage'
> {
  act: string;
  is_previous: boolean;
  top_video_id: string | null;
  top_title: string | null;
  top_views: number;
  likely_advertised: boolean;
}

export function rankActs(outer: Context, period: Period, filter: ChartFilter = {}): Promise<Chart<ActRow>> {
  return inScope(outer, async (context) => {
    const { dictionary } = period.source;
    const all = await context.local.query<ActPeriod>(actsSql, {
      wholeCoverage,
      minComparedViews,
      usualGain,
      days: period.days,
      videos: period.source.videos,
      entries: await defineEntries(context, period, filter),
    });
    const earlier = ranked(all.filter(({ is_previous }) => is_previous));
    const before = new Map(earlier.map((row) => [row.act, row]));
    const subscribersOf = await readSubscribers(context, period);

    const rows = ranked(all.filter(({ is_previous }) => !is_previous)).map((row): ActRow => {
      const { rank, act, views, top_video_id, top_title, top_views, likely_advertised } = row;
      const previous = before.get(act);
      return {
        ...standing(act, displayName(dictionary, act, context.language), {
          ...row,
          rank,
          previous_rank: previous?.rank ?? null,
          previous_views: previous?.views ?? null,
          previous_coverage: previous?.coverage ?? 0,
        }),
        new_views: views === null ? null : (row.new_views ?? 0),
        catalogue_views: views === null ? null : views - (row.new_views ?? 0),
        catalogue_change: row.catalogue_change === null ? null : rounded(row.catalogue_change, 4),
        subscribers: subscribersOf(act),
        top_video: top_video_id
          ? { video_id: top_video_id, title: top_title, views: top_views, likely_advertised }
          : null,
      };
    });
    const counts = {
      ranked: rows.filter(({ rank }) => rank).length,
      previous: earlier.filter(({ rank }) => rank).length,
    };
    return chartOf('acts', context, period, filter, rows, counts);
  });
}

type VideoPeriod = Omit<VideoRow, 'name' | 'change' | 'first_in'> &
  Record<'previous_coverage' | 'ranked_count' | 'previous_count', number> & { first_in: string[] | null };

/** `top` and `videoIds` pick rows from the whole chart, which keep their ranks. */
export function rankVideos(
  outer: Context,
  period: Period,
  filter: ChartFilter = {},
  { top, videoIds }: { top?: number; videoIds?: string[] } = {},
): Promise<Chart<VideoRow>> {
  return inScope(outer, async (context) => {
    const all = await context.local.query<VideoPeriod>(videosSql, {
      videos: period.source.videos,
      entries: await defineEntries(context, period, filter),
      places: await definePlaces(context, period),
      ...{ top, isEvery: !videoIds, videoIds },
    });
    const rows = all.map((row): VideoRow => {
      const { artist, video_id, title, kind, published_at, is_new, likely_advertised, countries, first_in } = row;
      return {
        ...standing(artist, displayName(period.source.dictionary, artist, context.language), row),
        ...{ video_id, title, kind, published_at, is_new, likely_advertised, countries, first_in: first_in ?? [] },
      };
    });
    const counts = { ranked: all[0]?.ranked_count ?? 0, previous: all[0]?.previous_count ?? 0 };
    return chartOf('videos', context, period, filter, rows, counts);
  });
}

/** The period's videos, once for each `act` that they count for on this chart (`is_listed`) or the one before. */
async function defineEntries({ local }: Context, period: Period, filter: ChartFilter): Promise<Relation> {
  const { dictionary, artists } = period.source;
  const [now, before] = [period.to, addDays(period.from, -1)].map((day) => listedAs(dictionary, filter, day));
  const rows = artists.flatMap((artist) => {
    const [listed, wasListed] = [now!(artist), before!(artist)];
    return [...new Set([...listed, ...wasListed])].map((act) => [
      artist,
      act,
      listed.includes(act),
      wasListed.includes(act),
    ]);
  });
  const columns = { artist: 'string', act: 'string', is_listed: 'boolean', was_listed: 'boolean' } as const;
  // Two members' duet counts once for their group.
  const isShared = filter.withMembers && period.source.credits.files.length > 0;
  return local.view(
    `SELECT * FROM {{videos}} JOIN {{listed}} USING (artist)
     WHERE ($fanUploads OR is_corrected OR NOT is_fan_upload) AND ($kind IS NULL OR kind = $kind) {{once}}`,
    {
      videos: period.videos,
      listed: await local.load(columns, [rows]),
      fanUploads: filter.fanUploads ?? false,
      kind: filter.kind,
      once: isShared ? 'QUALIFY row_number() OVER (PARTITION BY video_id, act ORDER BY is_lead DESC, artist) = 1' : '',
    },
  );
}

async function definePlaces(context: Context, { source, from, to }: Period): Promise<Relation> {
  const [start, end] = [source.silver.calendar.startOf(from), source.silver.calendar.endOf(to)];
  // Midnight itself is how a file writes a bare date, which is the next day's.
  return context.local.view(
    'SELECT * FROM {{places}} WHERE epoch_ms(fetched_at) BETWEEN $start AND $last AND epoch_ms(fetched_at) <> $end',
    {
      places: await scanBetween(context, source.places, 'fetched_at', start, end + closingMs),
      ...{ start, end, last: end + closingMs },
    },
  );
}

/** Of an act's main channel, since a sum of rounded figures would look exact. */
async function readSubscribers(context: Context, { source, to }: Period): Promise<(act: string) => number | null> {
  if (source.subscribers.files.length === 0) return () => null;
  const last = source.silver.calendar.endOf(to) + closingMs;
  const first = last - maxIntervalMs;
  const rows = await context.local.query<{ channel_id: string; subscribers: number | null }>(
    `SELECT channel_id, arg_max_null(subscribers, fetched_at) AS subscribers FROM {{readings}}
     WHERE epoch_ms(fetched_at) BETWEEN $first AND $last GROUP BY channel_id`,
    { readings: await scanBetween(context, source.subscribers, 'fetched_at', first, last), first, last },
  );
  const byChannel = new Map(rows.map((row) => [row.channel_id, row.subscribers]));
  const mainChannels = new Map(
    source.dictionary.acts.flatMap(({ key, channels: [main] }) => (main ? [[key, main]] : [])),
  );
  return (act) => byChannel.get(mainChannels.get(act) ?? '') ?? null;
}

/** Equal figures share a rank, and unmeasured acts come last, with none. */
function ranked(rows: ActPeriod[]): (ActPeriod & { rank: number | null })[] {
  const sorted = rows.toSorted((a, b) => (b.views ?? -1) - (a.views ?? -1) || (a.act < b.act ? -1 : 1));
  let rank = 0;
  return sorted.map((row, at) => {
    if (row.views !== sorted[at - 1]?.views) rank = at + 1;
    return { ...row, rank: row.views === null ? null : rank };
  });
}

const rounded = (share: number, places = 3): number => Number(share.toFixed(places));

type Measured = Omit<Standing, 'artist' | 'name' | 'change'> & { previous_coverage: number };

function standing(artist: string, name: string, row: Measured): Standing {
  const { rank, previous_rank, views, previous_views, total_views, likes_per_view } = row;
  const { coverage, previous_coverage } = row;
  // Otherwise the change would mostly tell of our own fetching.
  const isAlike = coverage >= 0.9 && Math.abs(coverage - previous_coverage) <= 0.05;
  const isComparable = isAlike && views !== null && previous_views !== null && previous_views >= minComparedViews;
  return {
    ...{ rank, previous_rank, artist, name, views, previous_views },
    change: isComparable ? rounded(views / previous_views - 1, 4) : null,
    total_views,
    coverage: rounded(coverage),
    likes_per_view: likes_per_view === null ? null : rounded(likes_per_view, 5),
  };
}

function chartOf<Row extends Standing>(
  of: Chart['of'],
  { language }: Context,
  period: Period,
  filter: ChartFilter,
  rows: Row[],
  counts: { ranked: number; previous: number },
): Chart<Row> {
  const { source, days, from, to, newSince } = period;
  const unknown = countUnknown(source.dictionary, filter, source.artists);
  const { silver, firstDay, lastDay, artists } = source;
  const readAt = silver.state?.lastFetchedAt;
  const compared = { from: addDays(from, -days), to };
  const whyEmpty = (): Chart['empty_because'] => {
    if (firstDay === null) return 'no_counts';
    if (artists.every((artist) => artist === otherArtist)) return 'no_acts';
    return rows.length === 0 && to >= firstDay && from <= lastDay! ? 'no_match' : 'unmeasured';
  };
  return {
    ...{ of, from, to, timezone: silver.calendar.zone, period_days: days, new_since: newSince },
    read_at: readAt ? new Date(readAt).toISOString() : null,
    first_day: firstDay,
    last_day: lastDay,
    ranked: counts.ranked,
    has_moves: counts.previous > 0,
    empty_because: counts.ranked > 0 ? null : whyEmpty(),
    counting_changed_on: countingChangeIn(compared) ?? null,
    notices: [
      counts.ranked > 0 && !source.isReadTwice && chartMessages[language].notes.oneFetch,
      frozenIn(period, language),
      unknown > 0 && chartMessages[language].notes.unknownFacts(unknown),
      counts.previous > 0 && countingNotice(compared, language),
    ].filter((notice) => typeof notice === 'string'),
    rows,
  };
}
