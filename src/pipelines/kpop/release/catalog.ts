// The videos and counts of one commit of silver. Each is read when first needed, and only once.
import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { defineCredited, openCredits } from '../artists/credits.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';
import { unescapeHtml } from '../artists/text.ts';
import { latestPremieres } from '../bronze/side-tables.ts';
import { premieresTable } from '../bronze/tables.ts';
import type { Calendar } from '../silver/calendar.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { frozenDays } from '../silver/notices.ts';
import { type CountReader, fileCountReader, firstMonth, firstMonthReach, type Followed } from './counts.ts';
import { maxWaitingViews, minWait, type Point } from './curve.ts';
import videosSql from './videos.sql';

export interface Video extends Followed {
  title: string | null;
  channel: string | null;
  artist: string;
  name: string;
  kind: Kind;
  is_official: boolean;
  views: number | null;
  likes: number | null;
  is_generated: boolean;
  /** A premiere that had not opened when it was last read. `published` is then the time of its listing. */
  is_waiting: boolean;
  /** When a waiting premiere is to open, if YouTube said. */
  due: number | null;
  /** It is a premiere from a file, which opened some time between two counts. */
  is_opening_estimated: boolean;
}

export interface Catalog {
  /** The time of the lake's last fetch. */
  lastFetchedAt: number | null;
  /** False in a format 1 lake, whose videos all count as `other`. */
  hasKinds: boolean;
  calendar: Calendar;
  /** The days on which the source's counts stood still, so that they are older than they seem. */
  frozenDays: string[];
  /** The keys of the acts that have a video. */
  artists(): Promise<string[]>;
  /** Newest first, with the collaborations that it does not lead. */
  videosOf(artist: string): Promise<Video[]>;
  /** By act, the id of its latest official MV, or else its latest MV, or else its latest upload. */
  latestReleases(artists: string[]): Promise<Map<string, string>>;
  /** Newest first. `condition` is our own SQL on the columns of videos.sql. */
  find(condition: string, params?: Params): Promise<Video[]>;
  /** The acts' videos of a kind that were first seen in their first month, by act and newest first. */
  releases(kind: Kind, isOfficial: boolean): Promise<Map<string, Video[]>>;
  /** The counts that tell each video's first month, by video id. */
  firstMonths(videos: readonly Video[]): Promise<ReadonlyMap<string, Point[]>>;
  /** Each video's counts over the last days on which it was seen, by video id. */
  lastDays(videos: readonly Video[], days: number): Promise<Map<string, Point[]>>;
}

/** A video with a few views is taken for a waiting premiere when its act's usual one has this many times as many. */
const usualToWaiting = 500;

export async function openCatalog(
  outer: Context,
  names: Dictionary,
  openCounts = async (silver: Measurements): Promise<CountReader> => fileCountReader(outer.local, silver),
): Promise<Catalog> {
  const engine = outer.local;
  const silver = await defineMeasurements({ ...outer, engine });
  const counts = await openCounts(silver);
  const { relation: listed } = await engine.materialize(videosSql, {
    videos: silver.videos,
    premieres: await latestPremieres(engine, await openTable(outer.store, premieresTable)),
    other: otherArtist,
    maxWaitingViews,
    usualToWaiting,
    minWait,
    maxWait: firstMonth,
  });
  const credited = await defineCredited(engine, await openCredits(outer.store), listed);
  const releases = new Map<string, Map<string, Video[]>>();
  const months = new Map<string, Point[]>();

  async function find(condition: string, params: Params = {}): Promise<Video[]> {
    const sql =
      'SELECT * FROM {{videos}} WHERE {{condition}} ORDER BY published DESC NULLS LAST, views DESC NULLS LAST, video_id';
    const rows = await engine.query<Video>(sql, { ...params, condition, videos: listed });
    return rows.map((row) => ({
      ...row,
      title: row.title && unescapeHtml(row.title),
      name: displayName(names, row.artist),
    }));
  }

  async function firstMonths(videos: readonly Video[]): Promise<ReadonlyMap<string, Point[]>> {
    const unread = videos.filter((video) => !months.has(video.video_id) && isYoungAt(video, video.first_seen));
    if (unread.length === 0) return months;
    const read = await counts.firstMonths(unread);
    for (const { video_id } of unread) months.set(video_id, read.get(video_id) ?? []);
    return months;
  }

  return {
    lastFetchedAt: silver.state?.lastFetchedAt ?? null,
    hasKinds: silver.knowsKinds,
    calendar: silver.calendar,
    frozenDays: frozenDays(silver.state),
    find,
    async artists() {
      const sql = 'SELECT DISTINCT artist FROM {{credited}} WHERE artist <> $other';
      return (await engine.query<{ artist: string }>(sql, { credited, other: otherArtist })).map(
        ({ artist }) => artist,
      );
    },
    videosOf: (artist) =>
      find('video_id IN (SELECT video_id FROM {{credited}} WHERE artist = $artist)', { credited, artist }),
    async latestReleases(artists) {
      const latest = await engine.query<Pick<Video, 'artist' | 'video_id'>>(
        `SELECT artist, video_id FROM {{credited}} WHERE artist IN ($artists) QUALIFY 1 = row_number() OVER (
          PARTITION BY artist ORDER BY kind = 'mv' DESC, is_official DESC, published DESC NULLS LAST, views DESC NULLS LAST, video_id
        )`,
        { credited, artists },
      );
      return new Map(latest.map(({ artist, video_id }) => [artist, video_id]));
    },
    async releases(kind, isOfficial) {
      const key = `${kind} ${isOfficial}`;
      if (!releases.has(key)) {
        const videos = await find(
          `kind = $kind AND is_official = $isOfficial AND artist <> $other
            AND NOT is_waiting AND views IS NOT NULL AND first_seen - published <= $firstMonth`,
          { kind, isOfficial, other: otherArtist, firstMonth },
        );
        const byAct = new Map<string, Video[]>(videos.map((video) => [video.artist, []]));
        for (const video of videos) byAct.get(video.artist)!.push(video);
        releases.set(key, byAct);
      }
      return releases.get(key)!;
    },
    firstMonths,
    async lastDays(videos, days) {
      const since = (video: Video): number => video.last_seen - days * dayMs;
      const old = videos.filter((video) => !isYoungAt(video, video.last_seen));
      const read = old.length > 0 ? await counts.since(old, Math.min(...old.map(since))) : undefined;
      await firstMonths(videos.filter((video) => !old.includes(video)));
      return new Map(
        videos.map((video) => {
          const points = (old.includes(video) ? read : months)?.get(video.video_id) ?? [];
          return [video.video_id, points.filter(({ age }) => age + (video.published ?? 0) >= since(video))];
        }),
      );
    },
  };
}

export async function findVideo(catalog: Catalog, id: string): Promise<Video | undefined> {
  return (await catalog.find('video_id = $id', { id }))[0];
}

/** The videos whose title has every word of the text, the most viewed first. */
export async function searchVideos(catalog: Catalog, text: string): Promise<Video[]> {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  const found = await catalog.find(
    words.map((_, at) => `contains(lower(title), $word${at})`).join(' AND '),
    Object.fromEntries(words.map((word, at) => [`word${at}`, word])),
  );
  return found.sort((a, b) => (b.views ?? -1) - (a.views ?? -1));
}

function isYoungAt({ published }: Video, time: number): boolean {
  return published !== null && time - published <= firstMonthReach;
}

const youtubeHost = /(^|\.)(youtube|youtube-nocookie)\.com$/;

/** The id in a YouTube link of any usual form, or the text itself when it is no link: imported ids may be anything. */
export function videoIdIn(text: string): string | undefined {
  if (!text.includes('/')) return text;
  const link = /^https?:\/\//i.test(text) ? text : `https://${text}`;
  if (!URL.canParse(link)) return undefined;
  const { hostname, pathname, searchParams } = new URL(link);
  if (/^(www\.)?youtu\.be$/.test(hostname)) return /^\/([\w-]+)/.exec(pathname)?.[1];
  if (!youtubeHost.test(hostname)) return undefined;
  return searchParams.get('v') || /^\/(?:shorts|embed|live|v)\/([\w-]+)/.exec(pathname)?.[1];
}
