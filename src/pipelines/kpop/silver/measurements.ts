// What readers of silver get, whichever format the lake is in.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { dayMs } from '../../../runtime/time.ts';
import { bronzeTable, dailyTable } from '../tables.ts';
import { defineDaily, defineVideoDaily } from './daily.ts';
import { defineAllSightings, defineRestored, eventsQuery } from './sightings.ts';
import { type DailyState, dailyState, needsMigration, openSilver, type SilverTables } from './state.ts';
import videosSql from './videos.sql';

export interface Measurements {
  videos: Relation;
  videoDaily: Relation;
  /** `silver_events`. The counts of expired rows are null; `defineRestored` gives them back. */
  events: Relation;
  /** `silver_daily`, always whole. */
  daily: Relation;
  /** Undefined before the first run of silver. */
  state: DailyState | undefined;
  tables: SilverTables;
}

/** Days, inclusive. It only spares reading files: `events` and `videoDaily` may hold rows from outside it. */
export interface DayRange {
  from?: string;
  until?: string;
}

/** Defines silver's tables. Those of a format 1 lake are computed in memory, so that reading never writes. */
export async function defineMeasurements(
  context: Context,
  range: DayRange = {},
  known?: Snapshot,
): Promise<Measurements> {
  const { engine, store } = context;
  const tables = await openSilver(store, known ?? (await openTable(store, dailyTable)));
  const state = dailyState(tables.daily);
  if (needsMigration(state)) return { ...(await computeFromFormat1(context, tables, state!)), state, tables };

  const first = range.from ? Date.parse(range.from) : -Infinity;
  const last = range.until ? Date.parse(range.until) + dayMs - 1 : Infinity;
  const define = (snapshot: Snapshot, column?: string): Promise<Relation> =>
    scanTable(engine, snapshot, {
      files: column ? filesInRange(snapshot.files, column, first, last) : snapshot.files,
    });
  return {
    videos: await define(tables.videos),
    videoDaily: await define(tables.videoDaily, 'day'),
    events: await define(tables.events, 'fetched_at'),
    daily: await define(tables.daily),
    state,
    tables,
  };
}

async function computeFromFormat1(
  context: Context,
  tables: SilverTables,
  { settings, bronze: position }: DailyState,
): Promise<Omit<Measurements, 'state' | 'tables'>> {
  const { engine } = context;
  const bronze = await openTable(context.store, bronzeTable);
  const read = { ...bronze, files: filesInRange(bronze.files, 'ingest_batch', -Infinity, position.batch) };
  const { rows, sightings, noVideos } = await defineAllSightings(context, read, tables);
  const { sql, params } = eventsQuery(sightings, noVideos, settings);
  const { relation: events } = await engine.materialize(sql, params);
  const restored = await defineRestored(engine, events);
  const videosParams = { events: restored, earlier: noVideos, bronze: rows, described: noVideos };
  return {
    events,
    videos: await engine.view(videosSql, videosParams),
    videoDaily: await defineVideoDaily(engine, events),
    daily: await defineDaily(engine, events),
  };
}
