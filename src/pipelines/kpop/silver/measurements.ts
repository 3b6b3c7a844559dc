// The door for every reader of silver: today's tables, whichever format the lake is in. It never writes to the lake.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dailyTable } from '../tables.ts';
import { type Calendar, calendarOf } from './calendar.ts';
import {
  type DailyState,
  dailyState,
  defaultSilver,
  formatOf,
  openSilver,
  type SilverSettings,
  type SilverTables,
} from './state.ts';
import { copyOfFormat1, defineFormat2Videos } from './upgrade.ts';

/** What the logs say of silver. */
export interface Silver {
  tables: SilverTables;
  /** Undefined before the first run of silver. */
  state: DailyState | undefined;
  settings: SilverSettings;
  calendar: Calendar;
  /** False in a format 1 lake, whose videos all count as `other`. */
  knowsKinds: boolean;
}

export interface Measurements extends Silver {
  videos: Relation;
  videoDaily: Relation;
  /** `silver_events`. The counts of expired rows are null; `defineRestored` gives them back. */
  events: Relation;
  /** `silver_daily`, always whole. */
  daily: Relation;
}

/** Days, inclusive. It only spares reading files: `events` and `videoDaily` may hold rows from outside it. */
export interface DayRange {
  from?: string;
  until?: string;
}

/** `daily` is `silver_daily`, if the caller has opened it. */
export async function readSilver(context: Context, daily?: Snapshot): Promise<Silver> {
  const stored = await openSilver(context.store, daily ?? (await openTable(context.store, dailyTable)));
  const state = dailyState(stored.daily);
  const settings = state?.settings ?? defaultSilver;
  const isFormat1 = formatOf(state) === 1;
  const tables = isFormat1 ? await copyOfFormat1(context, stored, state!) : stored;
  return { tables, state, settings, calendar: calendarOf(settings.timezone), knowsKinds: !isFormat1 };
}

/** `opened` is what `readSilver` gave, or `silver_daily`, for a caller that has either. */
export async function defineMeasurements(
  context: Context,
  { from, until }: DayRange = {},
  opened?: Silver | Snapshot,
): Promise<Measurements> {
  const { engine } = context;
  const silver = opened && 'tables' in opened ? opened : await readSilver(context, opened);
  const { tables, calendar } = silver;
  const within = (snapshot: Snapshot, column: string, first = -Infinity, last = Infinity): Promise<Relation> =>
    scanTable(engine, snapshot, { files: filesInRange(snapshot.files, column, first, last) });
  const [videos, videoDaily, events, daily] = await together(
    defineVideos(context, silver),
    within(tables.videoDaily, 'day', from ? Date.parse(from) : undefined, until ? Date.parse(until) : undefined),
    within(
      tables.events,
      'fetched_at',
      from ? calendar.startOf(from) : undefined,
      until ? calendar.endOf(until) - 1 : undefined,
    ),
    scanTable(engine, tables.daily),
  );
  return { ...silver, videos, videoDaily, events, daily };
}

/** `videos` alone. */
export async function defineVideos({ engine }: Context, { tables, state }: Silver): Promise<Relation> {
  const videos = await scanTable(engine, tables.videos);
  return formatOf(state) === 2 ? defineFormat2Videos(engine, videos) : videos;
}
