// The steps from bronze rows to events and videos, as views. Each function returns the name of the one that it defines.
import type { Engine } from '../../../engine/engine.ts';
import { type Params, typeName } from '../../../engine/sql.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { eventsTable } from '../tables.ts';
import allSightingsSql from './all-sightings.sql';
import bronzeSightingsSql from './bronze-sightings.sql';
import eventsSql from './events.sql';
import restoredCountsSql from './restored-counts.sql';
import type { SilverSettings } from './settings.ts';

/** Sightings further apart than this leave the time between them unmeasured. */
export const longestInterval = 8 * dayMs;

const sightingColumns = `video_id, author_id, matched_artist, matched_kind, ts, fetched_at, view_count, like_count,
  comment_count, engagement_score, has_counters, is_expired, ingest_batch, count_changes`;

export const sightingOrder = `fetched_at, view_count NULLS FIRST, like_count NULLS FIRST, comment_count NULLS FIRST,
  engagement_score NULLS FIRST, ts NULLS LAST, ingest_batch NULLS FIRST`;

/**
 * Bronze's rows, without any that format 1 let in with a fetch time in the future. One from 2062 would move the as-of
 * day there for good.
 */
export async function defineUsableBronze(engine: Engine, bronze: Snapshot, now: number): Promise<string> {
  const sql = 'SELECT * FROM {{bronze}} WHERE landing_file IS NOT NULL OR fetched_at <= $latest';
  return engine.view('usable_bronze', sql, { bronze: await scanTable(engine, bronze), latest: now + dayMs });
}

export function defineSightings(engine: Engine, name: string, bronze: string): Promise<string> {
  const changesType = typeName(eventsTable.columns.count_changes!, engine.kind);
  return engine.view(name, bronzeSightingsSql, { bronze, other: otherArtist, changesType });
}

/** Stored events, with the counts of expired rows back in their columns. */
export function defineRestored(engine: Engine, name: string, events: string): Promise<string> {
  const restored = ['view_count', 'like_count', 'comment_count', 'has_counters'];
  const otherColumns = Object.keys(eventsTable.columns).filter((column) => !restored.includes(column));
  return engine.view(name, restoredCountsSql, { events, otherColumns: otherColumns.join(', ') });
}

/** Relations of sightings: those from bronze, and those that come from stored events, if any do. */
export interface Sightings {
  arrived: string;
  kept?: string;
}

/** The query for the events of some sightings. See events.sql for `earlier`. */
export function eventsQuery(
  { arrived, kept }: Sightings,
  earlier: string,
  settings: SilverSettings,
): { sql: string; params: Params } {
  const sightings = kept ? `(${allSightingsSql}) AS sightings` : arrived;
  const rules = { ...settings, order: sightingOrder, other: otherArtist, longestInterval };
  return { sql: eventsSql, params: { ...rules, sightings, arrived, kept, columns: sightingColumns, earlier } };
}
