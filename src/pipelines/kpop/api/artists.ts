import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { usageError } from '../../../runtime/errors.ts';
import { addDays, dayMs, formatDuration } from '../../../runtime/time.ts';
import { dayIn, integerIn, type Reader, textIn } from '../../../web/reader.ts';
import { type Dictionary, findAct } from '../artists/dictionary.ts';
import { searchActs } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';
import { keyStyle, unescapeHtml } from '../artists/text.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { dailyState, defaultSilver } from '../silver/state.ts';
import { dailyTable, windowsTable } from '../tables.ts';
import type { Prediction } from '../train/predict.ts';
import actKindsSql from './act-kinds.sql';
import { outlook } from './forecast.ts';
import { type DailyEngagement, dailyEngagement, type TierDay, tierHistory } from './history.ts';
import { type RankedRow, type Ranking, ranking } from './ranking.ts';
import { dictionaryOf } from './status.ts';
import topVideosSql from './top-videos.sql';
import windowsSql from './windows.sql';

export interface ArtistHistory extends RankedRow {
  daily: DailyEngagement[];
  tiers: TierDay[];
  prediction: Prediction | null;
}

export interface TopVideo {
  video_id: string;
  title: string | null;
  channel: string | null;
  published: string | null;
  engagement: number;
  views: number | null;
  /** A generated video has no page on YouTube. */
  is_generated: boolean;
}

export interface ActKind {
  kind: Kind;
  videos: number;
  views: number;
  official_views: number;
  fan_views: number;
}

export interface SlidingWindow {
  start: number;
  end: number;
  engagement: number;
  events: number;
  videos: number;
}

export interface WindowWeek {
  from: string;
  until: string;
  /** The window's length and slide, as `1h` and `5m`. */
  length: string;
  slide: string;
  rows: SlidingWindow[];
}

interface Choices {
  as_of: string | null;
  days: number;
  /** Every ranked artist, best first. */
  names: string[];
  /** Names that were asked for and are not in the ranking. */
  unknown: string[];
  tier_notice: string | null;
}

export interface ArtistAnswer extends Choices {
  artist: (ArtistHistory & { windows: WindowWeek; videos: TopVideo[]; kinds: ActKind[] }) | null;
}

export interface Comparison extends Choices {
  artists: ArtistHistory[];
  most_artists: number;
}

const defaultDays = 90;
const maxDays = 3660;
const videosShown = 20;
/** As many as there are colours that colour-blind readers can tell apart. */
const maxCompared = 6;

export async function artist(reader: Reader, query: URLSearchParams): Promise<ArtistAnswer> {
  const name = textIn(query, 'name');
  const until = dayIn(query, 'until');
  const { artists, ...choices } = await histories(reader, query, name ? [name] : [], 1);
  const [found] = artists;
  if (!found) return { ...choices, artist: null };
  const { videos, daily } = await defineMeasurements(reader);
  const lastDay = until ?? (await lastActiveDay(reader, daily, found.artist, choices.as_of!));
  const windows = await windowWeek(reader, found.artist, lastDay);
  const kinds = await reader.local.query<ActKind>(actKindsSql, { videos, artist: found.artist });
  return { ...choices, artist: { ...found, windows, videos: await topVideos(reader, videos, found.artist), kinds } };
}

export async function compare(reader: Reader, query: URLSearchParams): Promise<Comparison> {
  const names = query.getAll('name').filter((name) => name.trim() !== '');
  if (names.length > maxCompared) throw usageError(`Compare at most ${maxCompared} artists at a time.`);
  return { ...(await histories(reader, query, names, 2)), most_artists: maxCompared };
}

/** The artists of these names; with no names, the first `byDefault` of the ranking. */
async function histories(
  reader: Reader,
  query: URLSearchParams,
  names: string[],
  byDefault: number,
): Promise<Choices & { artists: ArtistHistory[] }> {
  const days = integerIn(query, 'days', 1, maxDays) ?? defaultDays;
  const ranked = await ranking(reader);
  const dictionary = await dictionaryOf(reader);
  const found = names.map((name) => findRanked(ranked, dictionary, name));
  const choices = {
    as_of: ranked.as_of,
    days,
    tier_notice: ranked.tier_notice,
    names: ranked.artists.map((row) => row.artist),
    unknown: names.filter((_, index) => !found[index]),
  };
  const artists: ArtistHistory[] = [];
  if (ranked.as_of === null) return { ...choices, artists };

  const daysOf = await dailyEngagement(reader, ranked.as_of, days);
  const { forecast } = await outlook(reader);
  for (const row of new Set(names.length > 0 ? found : ranked.artists.slice(0, byDefault))) {
    if (!row) continue;
    artists.push({
      ...row,
      daily: daysOf(row.artist),
      tiers: await tierHistory(reader, row.artist, addDays(ranked.as_of, 1 - days), ranked.as_of),
      prediction: forecast?.predictions.find((prediction) => prediction.artist === row.artist) ?? null,
    });
  }
  return { ...choices, artists };
}

/** By key, or by any name or a part of one, so that a link may say 뉴진스. A whole name never finds another act. */
function findRanked({ artists }: Ranking, dictionary: Dictionary, name: string): RankedRow | undefined {
  const withKey = (key: string): RankedRow | undefined => artists.find((row) => row.artist === key);
  const keyed = withKey(name) ?? withKey(keyStyle(name));
  if (keyed) return keyed;
  const named = findAct(dictionary, name);
  return named ? withKey(named.key) : searchActs(dictionary, name).map(withKey).find(Boolean);
}

async function lastActiveDay(reader: Reader, daily: Relation, artist: string, asOf: string): Promise<string> {
  const [last] = await reader.local.query<{ day: string | null }>(
    'SELECT max(event_day) AS day FROM {{daily}} WHERE artist = $artist AND total_engagement > 0 AND event_day <= $asOf',
    { daily, artist, asOf },
  );
  return last!.day ?? asOf;
}

async function windowWeek({ store, local }: Reader, artist: string, until: string): Promise<WindowWeek> {
  const { window, slide } = dailyState(await openTable(store, dailyTable))?.settings ?? defaultSilver;
  const endMs = Date.parse(until) + dayMs;
  const startMs = endMs - 7 * dayMs;
  const stored = await openTable(store, windowsTable);
  const files = filesInRange(stored.files, 'window.start', startMs - window, endMs);
  const windows = await scanTable(local, stored, { files });
  return {
    from: addDays(until, -6),
    until,
    length: formatDuration(window),
    slide: formatDuration(slide),
    rows: await local.query<SlidingWindow>(windowsSql, { windows, artist, startMs, endMs }),
  };
}

async function topVideos(reader: Reader, videos: Relation, artist: string): Promise<TopVideo[]> {
  const rows = await reader.local.query<TopVideo>(topVideosSql, { videos, artist, limit: videosShown });
  return rows.map((video) => ({ ...video, title: video.title && unescapeHtml(video.title) }));
}
