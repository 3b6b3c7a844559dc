// One act, several side by side, or all of them for the site.
import { usageError } from '../../../runtime/errors.ts';
import { addDays, dayMs } from '../../../runtime/time.ts';
import { dayIn, integerIn, type Reader, textIn } from '../../../web/reader.ts';
import { defineCredited } from '../artists/credits.ts';
import { type Dictionary, findAct } from '../artists/dictionary.ts';
import { type ActFacts, actFacts, actNames, displayName, searchActs } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';
import { keyStyle, unescapeHtml } from '../artists/text.ts';
import type { ChartSource } from '../chart/source.ts';
import { type ActRow, isPartial } from '../chart/standings.ts';
import type { Prediction } from '../train/predict.ts';
import { defineVideos } from '../silver/measurements.ts';
import actVideosSql from './act-videos.sql';
import { catalogOf } from './catalog.ts';
import { chartPeriod } from './chart.ts';
import { outlook } from './forecast.ts';
import {
  chartRows,
  type DailyEngagement,
  dailyEngagement,
  dailyViews,
  type TierDay,
  tierHistory,
  type WindowWeek,
  windowWeek,
} from './history.ts';
import { type RankedRow, type Ranking, ranking } from './ranking.ts';

/** The chart's figure, and the act's place on it. */
export interface Gain extends Pick<ActRow, 'views' | 'rank'> {
  is_partial: boolean;
}

export interface ArtistHistory extends RankedRow, Pick<ActRow, 'total_views' | 'subscribers'> {
  gained_day: Gain;
  gained_week: Gain;
  daily: (DailyEngagement & { views: number | null })[];
  tiers: TierDay[];
  /** The site has none. */
  prediction?: Prediction | null;
}

export interface ActVideo {
  artist: string;
  video_id: string;
  title: string | null;
  channel: string | null;
  published: string | null;
  engagement: number;
  views: number | null;
  kind: Kind;
  is_official: boolean;
  /** A generated video has no page on YouTube. */
  is_generated: boolean;
}

export type ActKind = { kind: Kind } & Record<'videos' | 'views' | 'official_views' | 'fan_views', number>;

export interface ArtistProfile extends ArtistHistory, Pick<ActFacts, 'type' | 'debut' | 'label'> {
  /** All of them, by engagement. */
  videos: ActVideo[];
  latest: ActVideo | null;
  kinds: ActKind[];
  windows: WindowWeek | null;
}

interface Choices {
  as_of: string | null;
  /** The last complete day, on which both gains end. */
  chart_day: string | null;
  timezone: string;
  days: number;
  /** Every ranked artist, best first. */
  names: string[];
  /** Names that were asked for and are not in the ranking. */
  unknown: string[];
  tier_notice: string | null;
}

export interface ArtistAnswer extends Choices {
  artist: ArtistProfile | null;
  /** The act that an unknown name means, if the dictionary has it. */
  unranked?: { artist: string; has_videos: boolean };
}

export interface Comparison extends Choices {
  artists: ArtistHistory[];
  most_artists: number;
}

type Histories = Choices & { artists: ArtistHistory[] };

const defaultDays = 90;
const siteDays = 60;
const maxDays = 3660;
/** As many as there are colours that colour-blind readers can tell apart. */
const maxCompared = 6;

const sourceOf = async (reader: Reader): Promise<ChartSource> => (await chartPeriod(reader, 1)).source;

export async function artist(reader: Reader, query: URLSearchParams): Promise<ArtistAnswer> {
  const name = textIn(query, 'name');
  const until = dayIn(query, 'until');
  const { artists, ...choices } = await fullHistories(reader, query, name ? [name] : [], 1);
  const [found] = await profiles(reader, artists);
  if (found)
    return { ...choices, artist: { ...found, windows: await windowWeek(reader, found.artist, choices.as_of!, until) } };
  const source = await sourceOf(reader);
  const known = name && namedAct(source.dictionary, name);
  return {
    ...choices,
    artist: null,
    ...(known && { unranked: { artist: known, has_videos: source.artists.includes(known) } }),
  };
}

export async function compare(reader: Reader, query: URLSearchParams): Promise<Comparison> {
  const names = query.getAll('name').filter((name) => name.trim() !== '');
  if (names.length > maxCompared) throw usageError(`Compare at most ${maxCompared} artists at a time.`);
  return { ...(await fullHistories(reader, query, names, 2)), most_artists: maxCompared };
}

/** Every ranked act's answer, less the forecast, the windows and the engagement and tier history, and with no day before `firstDay`. */
export async function everyArtist(reader: Reader, firstDay: string): Promise<ArtistAnswer[]> {
  const { as_of } = await ranking(reader);
  const days = Math.min(siteDays, (Date.parse(as_of ?? firstDay) - Date.parse(firstDay)) / dayMs + 1);
  const { artists, ...choices } = await histories(reader, Math.max(1, days), [], Infinity);
  return (await profiles(reader, artists)).map((artist) => ({ ...choices, artist }));
}

/** With the parts that the site does without. */
async function fullHistories(
  reader: Reader,
  query: URLSearchParams,
  names: string[],
  byDefault: number,
): Promise<Histories> {
  const found = await histories(reader, integerIn(query, 'days', 1, maxDays) ?? defaultDays, names, byDefault);
  const { as_of, days } = found;
  for (const act of found.artists) {
    const { forecast } = await outlook(reader);
    act.prediction = forecast?.predictions.find(({ artist }) => artist === act.artist) ?? null;
    const engagement = (await dailyEngagement(reader, as_of!, days))(act.artist);
    act.daily = act.daily.map((day, at) => ({ ...day, ...engagement[at] }));
    act.tiers = await tierHistory(reader, act.artist, addDays(as_of!, 1 - days), as_of!);
  }
  return found;
}

/** The artists of these names; with no names, the first `byDefault` of the ranking. */
async function histories(reader: Reader, days: number, names: string[], byDefault: number): Promise<Histories> {
  const [ranked, source] = await Promise.all([ranking(reader), sourceOf(reader)]);
  const found = names.map((name) => findRanked(ranked, source.dictionary, name));
  const choices = {
    as_of: ranked.as_of,
    chart_day: source.lastDay,
    timezone: source.silver.calendar.zone,
    days,
    tier_notice: ranked.tier_notice,
    names: ranked.artists.map((row) => row.artist),
    unknown: names.filter((_, index) => !found[index]),
  };
  if (ranked.as_of === null) return { ...choices, artists: [] };

  const [viewsOn, day, week] = await Promise.all([
    dailyViews(reader, addDays(ranked.as_of, 1 - days)),
    chartRows(reader, 1),
    chartRows(reader, 7),
  ]);
  const calendar = Array.from({ length: days }, (_, at) => addDays(ranked.as_of!, 1 - days + at));
  const rows = new Set(names.length > 0 ? found.flatMap((row) => row ?? []) : ranked.artists.slice(0, byDefault));
  const artists = [...rows].map((row): ArtistHistory => {
    const { artist } = row;
    return {
      ...row,
      gained_day: gainOf(day.get(artist)),
      gained_week: gainOf(week.get(artist)),
      total_views: day.get(artist)?.total_views ?? null,
      subscribers: day.get(artist)?.subscribers ?? null,
      daily: calendar.map((day) => ({ day, engagement: null, views: viewsOn(artist, day) })),
      tiers: [],
    };
  });
  return { ...choices, artists };
}

const gainOf = (row?: ActRow): Gain => ({
  views: row?.views ?? null,
  rank: row?.rank ?? null,
  is_partial: !!row && isPartial(row),
});

/** The act of which this is a whole name, also as a Korean page writes it. */
function namedAct(dictionary: Dictionary, name: string): string | undefined {
  const isShownSo = (key: string): boolean =>
    [displayName(dictionary, key), displayName(dictionary, key, 'ko')].includes(name);
  return findAct(dictionary, name)?.key ?? [...actNames(dictionary).keys()].find(isShownSo);
}

/** By key, or by any name or a part of one, so that a link may say 뉴진스. A whole name never finds another act. */
function findRanked({ artists }: Ranking, dictionary: Dictionary, name: string): RankedRow | undefined {
  const withKey = (key: string): RankedRow | undefined => artists.find((row) => row.artist === key);
  const keyed = withKey(name) ?? withKey(keyStyle(name));
  if (keyed) return keyed;
  const named = namedAct(dictionary, name);
  return named ? withKey(named) : searchActs(dictionary, name).map(withKey).find(Boolean);
}

async function profiles(reader: Reader, acts: ArtistHistory[]): Promise<ArtistProfile[]> {
  if (acts.length === 0) return [];
  const { silver, credits, dictionary } = await sourceOf(reader);
  const artists = acts.map(({ artist }) => artist);
  const rows = await reader.local.query<ActVideo>(actVideosSql, {
    videos: await defineCredited(reader.local, credits, await defineVideos(reader, silver)),
    publishedDay: silver.calendar.daySql('epoch_ms(published_at)'),
    artists,
  });
  const byAct = new Map(artists.map((artist) => [artist, [] as ActVideo[]]));
  for (const row of rows) byAct.get(row.artist)!.push({ ...row, title: row.title && unescapeHtml(row.title) });
  const latest = await (await catalogOf(reader)).latestReleases(artists);
  const facts = actFacts(dictionary);
  return acts.map((act) => {
    const videos = byAct.get(act.artist)!;
    const { type = null, debut = null, label = null } = facts.get(act.artist) ?? {};
    // A video with no publish time cannot be called the latest.
    const dated = videos.filter(({ published }) => published).sort((a, b) => b.published!.localeCompare(a.published!));
    const release = dated.find(({ video_id }) => video_id === latest.get(act.artist)) ?? dated[0];
    return { ...act, type, debut, label, videos, latest: release ?? null, kinds: kindsOf(videos), windows: null };
  });
}

function kindsOf(videos: ActVideo[]): ActKind[] {
  const kinds = new Map<Kind, ActKind>();
  for (const { kind, views, is_official } of videos) {
    if (views === null) continue;
    const sums = kinds.get(kind) ?? { kind, videos: 0, views: 0, official_views: 0, fan_views: 0 };
    sums.videos++;
    sums.views += views;
    sums[is_official ? 'official_views' : 'fan_views'] += views;
    kinds.set(kind, sums);
  }
  return [...kinds.values()].sort((a, b) => b.views - a.views || a.kind.localeCompare(b.kind));
}
