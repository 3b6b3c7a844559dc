// Silver is five tables that share a revision. `silver_daily` is committed last, and its state speaks for them all.
import { listLogSince } from '../../../lake/log.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import type { Store } from '../../../lake/store.ts';
import { usageError } from '../../../runtime/errors.ts';
import { together } from '../../../runtime/parallel.ts';
import { formatDuration, hourMs, minuteMs } from '../../../runtime/time.ts';
import { type BronzeChange, type BronzePosition, changeSince } from '../bronze/state.ts';
import { dailyTable, eventsTable, videoDailyTable, videosTable, windowsTable } from '../tables.ts';
import { type Calendar, calendarOf } from './calendar.ts';

/** Durations are in milliseconds. The keys are the flags' names. */
export interface SilverSettings {
  window: number;
  slide: number;
  watermark: number;
  viewWeight: number;
  likeWeight: number;
  commentWeight: number;
  timezone: string;
}

export const defaultSilver: SilverSettings = {
  window: hourMs,
  slide: 5 * minuteMs,
  watermark: 10 * minuteMs,
  viewWeight: 1,
  likeWeight: 10,
  commentWeight: 20,
  timezone: 'UTC',
};

export const weightNames = ['viewWeight', 'likeWeight', 'commentWeight'] as const;

const names = Object.keys(defaultSilver) as (keyof SilverSettings)[];

/** The flags, over what the tables were built with, over the defaults. */
export function resolveSettings(
  flags: Partial<SilverSettings> & { rebuild?: boolean },
  stored: SilverSettings | undefined,
): SilverSettings {
  const given = names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]);
  const settings: SilverSettings = { ...(stored ?? defaultSilver), ...Object.fromEntries(given) };

  if (settings.slide <= 0 || settings.slide > settings.window) {
    throw usageError(`${asFlag(settings, 'slide')} must be above zero and at most ${asFlag(settings, 'window')}.`);
  }
  const changed = names.filter((name) => stored && stored[name] !== settings[name]);
  if (stored && changed.length > 0 && !flags.rebuild) {
    const list = (of: SilverSettings): string => changed.map((name) => asFlag(of, name)).join(' ');
    throw usageError(
      `Silver was built with ${list(stored)}. Add --rebuild to compute it again with ${list(settings)}.`,
    );
  }
  return settings;
}

function asFlag(settings: SilverSettings, name: keyof SilverSettings): string {
  if (name === 'timezone') return `--timezone ${settings.timezone}`;
  return name.endsWith('Weight')
    ? `--${name.replace('Weight', '-weight')} ${settings[name]}`
    : `--${name} ${formatDuration(settings[name])}`;
}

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
  /** The lake format whose rules made the tables. In format 1, `bronze` has only the batch. */
  format: number;
  bronze: BronzePosition;
  settings: SilverSettings;
  windows: WindowsState;
  windowCount: number;
  lastFetchedAt: number | null;
  /** The hours, counted from 1970, whose counts were copies of earlier ones. */
  frozenHours: number[];
  /** The `creditsStamp` of the corrections that the tables hold. */
  credits: string;
  /** An hourly run made this revision, and left gold to the daily one. */
  isHourly?: boolean;
  /** The commit of `silver_events` that has this revision. */
  eventsVersion?: number;
}

export interface SilverTables {
  events: Snapshot;
  videos: Snapshot;
  videoDaily: Snapshot;
  windows: Snapshot;
  daily: Snapshot;
}

/** The format that silver writes. */
export const silverFormat = 3;

/** With today's values for what an older format did not store. */
export function dailyState(daily: Snapshot): DailyState | undefined {
  const stored = stateOf<Omit<DailyState, 'format' | 'frozenHours' | 'credits'>>(daily);
  return stored && { format: 1, frozenHours: [], credits: '', ...stored, settings: storedSettings(daily)! };
}

/** What `silver_daily` or `silver_events` was built with. */
export function storedSettings(table: Snapshot): SilverSettings | undefined {
  const settings = stateOf<{ settings?: SilverSettings }>(table)?.settings;
  return settings && { ...defaultSilver, ...settings };
}

export const formatOf = (state: DailyState | undefined): number => state?.format ?? silverFormat;

export async function lakeCalendar(store: Store): Promise<Calendar> {
  return calendarOf((storedSettings(await openTable(store, dailyTable)) ?? defaultSilver).timezone);
}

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

/**
 * Whether an update stopped between its commits, as the loser of a race may, after the winner has read all of bronze.
 * Every update commits `silver_events` first, so the other tables need not be opened.
 */
export async function isHalfUpdated(daily: Snapshot): Promise<boolean> {
  const { eventsVersion, revision } = dailyState(daily) ?? {};
  if (eventsVersion !== undefined) {
    // One request, where opening the table on a machine with an empty cache takes several.
    const { commits } = await listLogSince(daily.store, eventsTable.path, eventsVersion);
    if (commits.has(eventsVersion) && !commits.has(eventsVersion + 1)) return false;
  }
  return stateOf<Revision>(await openTable(daily.store, eventsTable))?.revision !== revision;
}

/** How bronze has changed since silver read it. Before silver's first run, and in format 1, all of it is to be read. */
export async function bronzeChangeSince(done: DailyState | undefined, bronze: Snapshot): Promise<BronzeChange> {
  if (formatOf(done) === 1) return 'rewritten';
  // Without bronze there is nothing to build from, and silver is all that is left of the rows.
  if (bronze.version < 0) return 'same';
  return done ? changeSince(bronze, done.bronze) : 'rewritten';
}
