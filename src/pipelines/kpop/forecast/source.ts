// What a forecast reads. It is always computed on this machine: the models run here, on a few weeks of silver.
import type { Context } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { addDays, dayMs, dayOf } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { isChartLake, trackingAsOf, trackingOf } from '../gold/state.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { curveParams, maxIntervalDays } from '../silver/measuring.ts';
import { dailyState } from '../silver/state.ts';
import { dailyTable } from '../tables.ts';

/** Days in this folder are numbers: UTC days since 1970. */
const dayNumber = (day: string): number => Date.parse(day) / dayMs;
export const dayName = (day: number): string => dayOf(day * dayMs);

export interface Source {
  engine: Engine;
  silver: Measurements;
  /** The days on which counts were fetched, in order. */
  days: number[];
  /** False in a lake of single events, whose `days` are there only `withSingleEvents`. */
  hasCounts: boolean;
  /** Whether most videos are seen only while they are on a chart. */
  isChart: boolean;
}

export interface SourceOptions {
  /** Leaves out what was fetched after this day. */
  asOf?: string;
  /** Only the last day will be forecast from, so older files are left unread. */
  latestOnly?: boolean;
  /** Days whose rows have no counters count as fetched too, in a lake that has no others. */
  withSingleEvents?: boolean;
  /** `silver_daily`, where it is open already. */
  daily?: Snapshot;
}

/** How far back the features look. */
export const lookbackDays = 28;
/** After how many days without a measurement a video gets no forecast. One that left a chart will not be seen again. */
export const staleDays = (isChart: boolean): number => (isChart ? 1.5 : maxIntervalDays);

export async function openSource(context: Context, options: SourceOptions = {}): Promise<Source> {
  const { asOf, latestOnly } = options;
  const engine = context.local;
  const daily = options.daily ?? (await openTable(context.store, dailyTable));
  const lastDay = dayOf(dailyState(daily)?.lastFetchedAt ?? 0);
  const read = async (from?: string): Promise<Pick<Source, 'silver' | 'days' | 'hasCounts'>> => {
    const silver = await defineMeasurements({ ...context, engine }, { from, until: asOf }, daily);
    const rows = await engine.query<{ day: string; counted: boolean }>(
      'SELECT fetched_day AS day, max(counter_rows) > 0 AS counted FROM {{daily}} GROUP BY day ORDER BY day',
      { daily: silver.daily },
    );
    const hasCounts = rows.some(({ counted }) => counted);
    const takesAll = options.withSingleEvents && !hasCounts;
    const taken = rows.filter(({ day, counted }) => (counted || takesAll) && (!asOf || day <= asOf));
    return { silver, hasCounts, days: taken.map(({ day }) => dayNumber(day)) };
  };
  const isLimited = latestOnly && !asOf;
  const first = await read(isLimited ? addDays(lastDay, -lookbackDays) : undefined);
  // The last rows may have had no counts, and then the day to forecast from is an earlier one.
  const { silver, days, hasCounts } =
    isLimited && first.days.length > 1 && first.days.at(-1) !== dayNumber(lastDay) ? await read() : first;
  const tracking = await (asOf ? trackingAsOf(engine, silver.events, asOf) : trackingOf(engine, silver.videos));
  return { engine, silver, days, hasCounts, isChart: isChartLake(tracking) };
}

/** Defines the days to forecast from, each with the time of its last fetch, and returns what this folder's SQL needs. */
export async function defineOrigins(source: Source, days: readonly number[], horizon: number): Promise<Params> {
  const { events, videos, videoDaily, daily } = source.silver;
  const { relation: origins } = await source.engine.materialize(
    `SELECT @div(fetched_at, 86400000) AS day, max(fetched_at) / 864e5 AS last_fetch FROM {{events}}
      WHERE fetched_at >= $from AND @div(fetched_at, 86400000) IN ($days) GROUP BY 1`,
    { events, days, from: (days[0] ?? 0) * dayMs },
  );
  const rules = { ...curveParams, horizon, other: otherArtist, isChart: source.isChart };
  return { ...rules, events, videos, videoDaily, daily, origins };
}
