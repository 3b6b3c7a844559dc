// Silver is five tables that share a revision. `silver_daily` is committed last, and its state speaks for them all.
import type { Store } from '../../../lake/store.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { type BronzeChange, type BronzePosition, changeSince } from '../bronze/state.ts';
import { eventsTable, videoDailyTable, videosTable, windowsTable } from '../tables.ts';
import type { SilverSettings } from './settings.ts';

export interface Revision {
  /** Names the content of all five tables. They differ in it after a crash between their commits, or a partial restore. */
  revision: string;
}

export interface WindowsState extends Revision {
  /** Windows that end by this time are final. */
  watermark: number | null;
  /** Whether --drop-late has left out any row. */
  hasDropped: boolean;
}

export interface DailyState extends Revision {
  /** Absent in format 1, whose `bronze` has only the batch. */
  format?: 2;
  bronze: BronzePosition;
  settings: SilverSettings;
  windows: WindowsState;
  windowCount: number;
  lastFetchedAt: number | null;
}

export interface SilverTables {
  events: Snapshot;
  videos: Snapshot;
  videoDaily: Snapshot;
  windows: Snapshot;
  daily: Snapshot;
}

export const dailyState = (daily: Snapshot): DailyState | undefined => stateOf<DailyState>(daily);

export const needsMigration = (done: DailyState | undefined): boolean => done !== undefined && done.format !== 2;

/** Opens the other four tables. `daily` is opened first because it is committed last, so it is never ahead of them. */
export async function openSilver(store: Store, daily: Snapshot): Promise<SilverTables> {
  const [events, videos, videoDaily, windows] = await together(
    openTable(store, eventsTable),
    openTable(store, videosTable),
    openTable(store, videoDailyTable),
    openTable(store, windowsTable),
  );
  return { events, videos, videoDaily, windows, daily };
}

/** The tables that are not at the revision of `silver_daily`. */
export function tablesOutOfStep(tables: SilverTables): string[] {
  const revision = dailyState(tables.daily)?.revision;
  return Object.values(tables)
    .filter((snapshot: Snapshot) => stateOf<Revision>(snapshot)?.revision !== revision)
    .map((snapshot: Snapshot) => snapshot.table.name);
}

/** How bronze has changed since silver read it. Before silver's first run, and in format 1, all of it is to be read. */
export async function bronzeChangeSince(done: DailyState | undefined, bronze: Snapshot): Promise<BronzeChange> {
  if (needsMigration(done)) return 'rewritten';
  // Without bronze there is nothing to build from, and silver is all that is left of the rows.
  if (bronze.version < 0) return 'same';
  return done ? changeSince(bronze, done.bronze) : 'rewritten';
}
