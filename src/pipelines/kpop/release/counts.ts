// Videos' view counts, read from rows of `silver_events` on DuckDB.
import type { Engine, Relation } from '../../../engine/engine.ts';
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
