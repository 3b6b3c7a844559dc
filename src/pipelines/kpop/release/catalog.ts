// The videos, counts and forecasts of one commit of silver. Each is read when first needed, and only once.
import type { Context } from '../../../engine/context.ts';
import type { Params } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import { statsOf } from '../../../lake/files.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';
import { unescapeHtml } from '../artists/text.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { defineRestored, longestInterval } from '../silver/sightings.ts';
import { needsMigration } from '../silver/state.ts';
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
  find(condition: string, params?: Params): Promise<Video[]>;
  /** The acts' videos of a kind that were first seen in their first month, by act and newest first. */
  releases(kind: Kind, isOfficial: boolean): Promise<Map<string, Video[]>>;
  /** The counts that tell each video's first month, by video id. */
  firstMonths(videos: readonly Video[]): Promise<ReadonlyMap<string, Point[]>>;
  /** A video's counts over the last days on which it was seen. */
  lastDays(video: Video, days: number): Promise<Point[]>;
}

export const firstMonth = 30 * dayMs;

export async function openCatalog(outer: Context, names: Dictionary): Promise<Catalog> {
  const engine = outer.local;
  const silver = await defineMeasurements({ ...outer, engine });
  const releases = new Map<string, Map<string, Video[]>>();
  const months = new Map<string, Point[]>();

  async function find(condition: string, params: Params = {}): Promise<Video[]> {
    const sql = videosSql.replace('{{condition}}', () => condition);
    const rows = await engine.query<Video>(sql, { ...params, videos: silver.videos });
    return rows.map((row) => ({
      ...row,
      title: row.title && unescapeHtml(row.title),
      name: displayName(names, row.artist),
    }));
  }

  /** Reads only the files that hold the videos' spans of time. */
  async function readPoints(
    videos: readonly Video[],
    spanOf: (video: Video) => [from: number, until: number],
    maxAge = Number.MAX_SAFE_INTEGER,
  ): Promise<{ points: Map<string, Point[]>; hasExpired: boolean }> {
    const { events: table } = silver.tables;
    const spans = videos.map(spanOf);
    const files = table.files.filter((file) => {
      const { minValues, maxValues } = statsOf(file);
      const [first, last] = [Number(minValues?.fetched_at), Number(maxValues?.fetched_at)];
      // A file without statistics gives NaN, and is read.
      return spans.some(([from, until]) => !(last < from || first > until));
    });
    const events = needsMigration(silver.state)
      ? silver.events
      : await scanTable(engine, table, { as: 'release_files', files });
    const ids = Object.fromEntries(videos.map((video, index) => [`id${index}`, video.video_id]));
    const listed = Object.keys(ids).map((name) => `$${name}`);
    const chosen = await engine.view(
      'release_events',
      `SELECT * FROM ${events} WHERE video_id IN (${listed.join(', ')})`,
      ids,
    );
    const read = (relation: string): Promise<(Point & { video_id: string; is_expired: boolean })[]> =>
      engine.query(
        `SELECT video_id, fetched_at - coalesce(published_ts, 0) AS age, view_count AS views, is_expired FROM ${relation}
         WHERE is_measuring_point AND fetched_at - coalesce(published_ts, 0) <= $maxAge ORDER BY age`,
        { maxAge },
      );
    const stored = await read(chosen);
    const hasExpired = stored.some((row) => row.is_expired);
    const rows = hasExpired ? await read(await defineRestored(engine, 'release_counts', chosen)) : stored;
    const points = new Map(videos.map((video): [string, Point[]] => [video.video_id, []]));
    for (const { video_id, age, views } of rows) if (views !== null) points.get(video_id)!.push({ age, views });
    return { points, hasExpired };
  }

  return {
    lastFetchedAt: silver.state?.lastFetchedAt ?? null,
    hasKinds: !needsMigration(silver.state),
    find,
    async releases(kind, isOfficial) {
      const key = `${kind} ${isOfficial}`;
      if (!releases.has(key)) {
        const videos = await find(
          `coalesce(kind, 'other') = $kind AND coalesce(is_official, false) = $isOfficial AND artist <> $other
            AND view_count IS NOT NULL AND @epoch_ms(first_seen) - @epoch_ms(published_at) <= $firstMonth`,
          { kind, isOfficial, other: otherArtist, firstMonth },
        );
        const byAct = new Map<string, Video[]>(videos.map((video) => [video.artist, []]));
        for (const video of videos) byAct.get(video.artist)!.push(video);
        releases.set(key, byAct);
      }
      return releases.get(key)!;
    },
    async firstMonths(videos) {
      const reach = firstMonth + longestInterval;
      const unread = videos.filter(
        ({ video_id, published, first_seen }) =>
          !months.has(video_id) && published !== null && first_seen - published <= reach,
      );
      if (unread.length > 0) {
        const { points } = await readPoints(unread, (video) => [video.first_seen, video.published! + reach], reach);
        for (const [id, counts] of points) months.set(id, counts);
      }
      return months;
    },
    async lastDays(video, days) {
      const from = video.last_seen - days * dayMs;
      let read = await readPoints([video], () => [from, video.last_seen]);
      // An expired row holds only its change, so its count takes every row before it.
      if (read.hasExpired) read = await readPoints([video], () => [-Infinity, video.last_seen]);
      return read.points.get(video.video_id)!.filter(({ age }) => age + (video.published ?? 0) >= from);
    },
  };
}
