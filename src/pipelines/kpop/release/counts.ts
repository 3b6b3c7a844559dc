// Videos' view counts, read from rows of `silver_events` on DuckDB.
import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
import { filesInSpans, type Span, spanOfAll } from '../../../engine/file-spans.ts';
import { scanTable } from '../../../engine/tables.ts';
import { dayMs } from '../../../runtime/time.ts';
import type { Measurements } from '../silver/measurements.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import { defineRestored } from '../silver/sightings.ts';
import countsSql from './counts.sql';
import type { Point } from './curve.ts';

/** A row of counts.sql. */
export interface CountsRow {
  video_id: string;
  has_expired: boolean;
  points: string | null;
}

/** By video id, in order of age. A video without counts may be missing. */
export type Counts = Map<string, Point[]>;

export const anyAge = Number.MAX_SAFE_INTEGER;

/** A video may have several rows. Undefined if retention has expired any count, which then takes `restoreCounts`. */
export function storedCounts(rows: CountsRow[]): Counts | undefined {
  return rows.some((row) => row.has_expired) ? undefined : countsOf(rows);
}

export async function readCounts(engine: Engine, events: Relation, maxAge: number): Promise<Counts | undefined> {
  return storedCounts(await engine.query<CountsRow>(countsSql, { rows: events, maxAge }));
}

/** An expired row holds only its change, so `events` must start with each video's first row. */
export async function restoreCounts(engine: Engine, events: Relation, maxAge: number): Promise<Counts> {
  const rows = await defineRestored(engine, events);
  return countsOf(await engine.query<CountsRow>(countsSql, { rows, maxAge }));
}

function countsOf(rows: CountsRow[]): Counts {
  const counts: Counts = new Map();
  for (const { video_id, points } of rows) {
    counts.set(video_id, (counts.get(video_id) ?? []).concat(JSON.parse(points ?? '[]') as Point[]));
  }
  for (const points of counts.values()) points.sort((a, b) => a.age - b.age);
  return counts;
}

export const firstMonth = 30 * dayMs;
/** The count at 30 days may be interpolated from one that was read this late. */
export const firstMonthReach = firstMonth + maxIntervalMs;

/** What tells where a video's counts lie. Times are in milliseconds. */
export interface Followed {
  video_id: string;
  published: number | null;
  first_seen: number;
  last_seen: number;
}

/** Where a catalog gets view counts: from files, or in the dashboard from memory. */
export interface CountReader {
  /** Up to the age of `firstMonthReach`, for videos with a time of publication. */
  firstMonths(videos: Followed[]): Promise<Counts>;
  /** At least the videos' counts from a time on. */
  since(videos: Followed[], time: number): Promise<Counts>;
}

export function fileCountReader(outer: Engine, silver: Measurements): CountReader {
  async function eventsOf(engine: Engine, videos: Followed[], spans: Span[]): Promise<Relation> {
    const table = silver.tables.events;
    const events = await scanTable(engine, table, { files: filesInSpans(table.files, 'fetched_at', spans) });
    const sql = 'SELECT * FROM {{events}} WHERE video_id IN ($ids) AND fetched_at BETWEEN $first AND $last';
    return engine.view(sql, {
      events,
      ids: videos.map(({ video_id }) => video_id),
      ...spanOfAll(spans),
    });
  }

  return {
    firstMonths: (videos) =>
      withScope(outer, async (engine) => {
        const spans = videos.map(({ first_seen, published }) => ({
          first: first_seen,
          last: published! + firstMonthReach,
        }));
        const events = await eventsOf(engine, videos, spans);
        return (await readCounts(engine, events, firstMonthReach)) ?? restoreCounts(engine, events, firstMonthReach);
      }),
    since: (videos, time) =>
      withScope(outer, async (engine) => {
        const eventsFrom = (firstOf: (video: Followed) => number): Promise<Relation> =>
          eventsOf(
            engine,
            videos,
            videos.map((video) => ({ first: firstOf(video), last: video.last_seen })),
          );
        const stored = await readCounts(engine, await eventsFrom(() => time), anyAge);
        return stored ?? restoreCounts(engine, await eventsFrom((video) => video.first_seen), anyAge);
      }),
  };
}
