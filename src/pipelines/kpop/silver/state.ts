// Silver is three tables, committed in this order: events, windows, daily totals. Each records what it has consumed.
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { type BronzePosition, continues, positionOf } from '../bronze/state.ts';
import type { SilverSettings } from './settings.ts';

export interface EventsState {
  bronze: BronzePosition;
  settings: SilverSettings;
  /** Names the table's content. A table that was built from the one before it needs only the changes. */
  revision: string;
}

export interface WindowsState {
  revision: string;
  /** Windows that end by this time are final. */
  watermark: number | null;
  /** Whether --drop-late has left out any row. */
  hasDropped: boolean;
}

/** Committed last, so it alone shows that silver is whole and how far it has come. */
export interface DailyState extends EventsState {
  windows: WindowsState;
  windowCount: number;
  lastFetchedAt: number | null;
}

export const dailyState = (daily: Snapshot): DailyState | undefined => stateOf<DailyState>(daily);

export function isSilverCurrent(done: DailyState | undefined, bronze: Snapshot): boolean {
  const position = positionOf(bronze);
  return bronze.version < 0 || (continues(done?.bronze, position) && done.bronze.batch >= position.batch);
}

/** Large tables get a file per stretch of about a month, so that a routine run rewrites little. */
export const byMonth = (milliseconds: string): string => `@div(${milliseconds}, 2592000000)`;
