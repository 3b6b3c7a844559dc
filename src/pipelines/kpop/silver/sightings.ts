// The steps from bronze rows to events, as views.
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { noRowsSql, type Params, typeName } from '../../../engine/sql.ts';
import { type Rows, scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { sameCounts } from '../bronze/state.ts';
import { eventsTable, videosTable } from '../tables.ts';
import allSightingsSql from './all-sightings.sql';
import bronzeSightingsSql from './bronze-sightings.sql';
import { doubtParams, findOpenings, findWrongReadings, type Verdicts } from './doubts.ts';
import eventsSql from './events.sql';
import expiredVideosSql from './expired-videos.sql';
import { maxIntervalMs } from './measuring.ts';
import restoredCountsSql from './restored-counts.sql';
import type { SilverSettings, SilverTables } from './state.ts';

const sightingColumns = `video_id, author_id, matched_artist, matched_kind, ts, fetched_at, view_count, like_count,
  comment_count, engagement_score, has_counters, is_expired, ingest_batch, count_changes`;

export const sightingOrder = `fetched_at, view_count NULLS FIRST, like_count NULLS FIRST, comment_count NULLS FIRST,
  engagement_score NULLS FIRST, ts NULLS LAST, ingest_batch NULLS FIRST`;

/**
 * Bronze's rows, without any that format 1 let in with a fetch time in the future. One from 2062 would move the as-of
 * day there for good.
 */
async function defineUsableBronze(engine: Engine, bronze: Snapshot, now: number): Promise<Relation> {
  const sql = 'SELECT * FROM {{bronze}} WHERE landing_file IS NOT NULL OR fetched_at <= $latest';
  return engine.view(sql, { bronze: await scanTable(engine, bronze), latest: now + dayMs });
}

export function defineSightings(engine: Engine, bronze: Relation): Promise<Relation> {
  const changesType = typeName(eventsTable.columns.count_changes!, engine.kind);
  return engine.view(bronzeSightingsSql, { bronze, other: otherArtist, changesType });
}

/** Stored events, with the counts of expired rows back in their columns. */
export function defineRestored(engine: Engine, events: Relation): Promise<Relation> {
  const restored = ['view_count', 'like_count', 'comment_count', 'has_counters'];
  const otherColumns = Object.keys(eventsTable.columns).filter((column) => !restored.includes(column));
  return engine.view(restoredCountsSql, { events, otherColumns: otherColumns.join(', ') });
}

/** Sightings: those from bronze, those that come from stored events, or both. */
export interface Sightings {
  arrived?: Relation;
  kept?: Relation;
}

/** What decides the events, besides the sightings. */
export interface Rules {
  settings: SilverSettings;
  frozenHours: number[];
  /** The acts and kinds that the user has corrected. */
  corrections: Relation;
}

/** What all of silver is computed from: bronze, and what silver kept of the rows that retention removed. */
export interface AllSightings {
  rows: Relation;
  sightings: Sightings;
  /** The videos whose latest description has expired, so that only `videos` still knows their channel and kind. */
  expiredVideos: Relation;
}

export async function defineAllSightings(
  context: Context,
  bronze: Snapshot,
  tables: Pick<SilverTables, 'events' | 'videos'>,
): Promise<AllSightings> {
  const { engine } = context;
  const rows = await defineUsableBronze(engine, bronze, context.now());
  const events = await scanTable(engine, tables.events);
  const videos = await scanTable(engine, tables.videos);
  const sightings: Sightings = { arrived: await defineSightings(engine, rows) };
  if (tables.events.files.length > 0) {
    const restored = await defineRestored(engine, events);
    sightings.kept = await engine.view(`SELECT * FROM ${restored} WHERE is_expired`);
  }
  return {
    rows,
    sightings,
    expiredVideos: await engine.view(expiredVideosSql, { videos, events }),
  };
}

/**
 * What likes or comments gained in a measured interval, or null if the count was hidden. A hidden count can read as
 * zero. We take a zero for one if the video had more before, or if today's ratio to views puts it at over 100: a video
 * with 0 likes at 1M views and 40,000 at 1.1M has only begun to show them.
 */
const gainOf = (count: string, previous: string, hadSome: string): string => `CASE
  WHEN measured_from IS NULL THEN NULL
  WHEN point_at IS NULL THEN ${count}
  WHEN least(${count}, ${previous}) = 0 AND ${hadSome} THEN NULL
  WHEN ${previous} = 0 AND CAST(${count} AS DOUBLE) * point_views > 100 * CAST(view_count AS DOUBLE) THEN NULL
  WHEN ${count} < ${previous} THEN 0
  ELSE ${count} - ${previous}
END`;

/** In place of `videos`, where no video goes on from a stored state. */
export const noVideos = ({ kind }: Engine): string => `(${noRowsSql(videosTable.columns, kind)})`;

export function sightingParams({ arrived, kept }: Sightings): Params {
  const sightings = arrived && kept ? `(${allSightingsSql})` : (arrived ?? kept);
  return { sightings, arrived, kept, columns: sightingColumns, sameCountsAsExpired: sameCounts('expired', 'arrived') };
}

/**
 * The events of some sightings. Without verdicts they hold for each video that has no abrupt one. See events.sql for
 * `earlier` and `isAlone`.
 */
export function eventsQuery(
  engine: Engine,
  sightings: Sightings,
  { settings, frozenHours, corrections }: Rules,
  { earlier, verdicts, isAlone = false }: { earlier?: Relation; verdicts?: Partial<Verdicts>; isAlone?: boolean } = {},
): Rows {
  const params = {
    ...settings,
    ...sightingParams(sightings),
    ...doubtParams(engine, frozenHours, verdicts),
    earlier: earlier ?? noVideos(engine),
    corrections,
    isAlone,
    none: 'CAST(NULL AS BIGINT)',
    point:
      "@struct('at', fetched_at, 'views', view_count, 'likes', like_count, 'comments', comment_count, 'score', engagement_score)",
    order: sightingOrder,
    other: otherArtist,
    maxIntervalMs,
    likesGained: gainOf('like_count', 'point_likes', 'had_likes'),
    commentsGained: gainOf('comment_count', 'point_comments', 'had_comments'),
  };
  return { sql: eventsSql, params };
}

/** The events of videos that come with all their sightings, after the doubtful ones have been judged. */
export async function judgedEventsQuery(engine: Engine, sightings: Sightings, rules: Rules): Promise<Rows> {
  const params = sightingParams(sightings);
  const [setAside, openings] = await together(findWrongReadings(engine, params), findOpenings(engine, params));
  return eventsQuery(engine, sightings, rules, { verdicts: { setAside, openings } });
}
