// The videos and counts of one commit of silver. Each is read when first needed, and only once.
import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';
import { unescapeHtml } from '../artists/text.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { needsMigration } from '../silver/state.ts';
import { type CountReader, fileCountReader, firstMonth, firstMonthReach } from './counts.ts';
import type { Point } from './curve.ts';
import videosSql from './videos.sql';

/** Times are in milliseconds. */
export interface Video {
  video_id: string;
  title: string | null;
  channel: string | null;
  artist: string;
  name: string;
  kind: Kind;
  is_official: boolean;
  views: number | null;
  published: number | null;
  first_seen: number;
  last_seen: number;
  is_generated: boolean;
}

export interface Catalog {
  /** The time of the lake's last fetch. */
  lastFetchedAt: number | null;
  /** False in a format 1 lake, whose videos all count as `other`. */
  hasKinds: boolean;
  /** Newest first. `condition` is our own SQL on the columns of videos.sql. */
  find(condition: string, params?: Params): Promise<Video[]>;
  /** The acts' videos of a kind that were first seen in their first month, by act and newest first. */
  releases(kind: Kind, isOfficial: boolean): Promise<Map<string, Video[]>>;
  /** The counts that tell each video's first month, by video id. */
  firstMonths(videos: readonly Video[]): Promise<ReadonlyMap<string, Point[]>>;
  /** A video's counts over the last days on which it was seen. */
  lastDays(video: Video, days: number): Promise<Point[]>;
}

export async function openCatalog(
  outer: Context,
  names: Dictionary,
  openCounts = async (silver: Measurements): Promise<CountReader> => fileCountReader(outer.local, silver),
): Promise<Catalog> {
  const engine = outer.local;
  const silver = await defineMeasurements({ ...outer, engine });
  const counts = await openCounts(silver);
  const { relation: listed } = await engine.materialize(videosSql, { videos: silver.videos });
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
    hasKinds: !needsMigration(silver.state),
    find,
    async releases(kind, isOfficial) {
      const key = `${kind} ${isOfficial}`;
      if (!releases.has(key)) {
        const videos = await find(
          `kind = $kind AND is_official = $isOfficial AND artist <> $other
            AND views IS NOT NULL AND first_seen - published <= $firstMonth`,
          { kind, isOfficial, other: otherArtist, firstMonth },
        );
        const byAct = new Map<string, Video[]>(videos.map((video) => [video.artist, []]));
        for (const video of videos) byAct.get(video.artist)!.push(video);
        releases.set(key, byAct);
      }
      return releases.get(key)!;
    },
    firstMonths,
    async lastDays(video, days) {
      const since = video.last_seen - days * dayMs;
      const read = await (isYoungAt(video, video.last_seen) ? firstMonths([video]) : counts.since(video, since));
      return (read.get(video.video_id) ?? []).filter(({ age }) => age + (video.published ?? 0) >= since);
    },
  };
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
