// What a forecast reads. It is always computed on this machine: the models run here, on a few weeks of silver.
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays, dayMs, dayOf } from '../../../runtime/time.ts';
import { fanUploadSql } from '../artists/channel.ts';
import { defineCredited, openCredits } from '../artists/credits.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { isChartLake, trackingAsOf, trackingOf } from '../gold/state.ts';
import { defineMeasurements, type Measurements, readSilver } from '../silver/measurements.ts';
import { curveParams, maxIntervalDays } from '../silver/measuring.ts';
import recreditedSql from './recredited.sql';
import restoredViewsSql from './restored-views.sql';

/** Days in this folder are numbers: those of the lake's zone, counted from 1970-01-01. Times are in days too. */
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
  /** See recredited.sql. */
  recredited: Relation;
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
  const opened = await readSilver({ ...context, engine }, options.daily);
  const lastDay = opened.calendar.dayOf(opened.state?.lastFetchedAt ?? 0);
  const read = async (from?: string): Promise<Pick<Source, 'silver' | 'days' | 'hasCounts'>> => {
    const silver = await defineMeasurements({ ...context, engine }, { from, until: asOf }, opened);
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
  const [tracking, recredited] = await together(
    asOf ? trackingAsOf(engine, silver.events, asOf, silver.calendar) : trackingOf(engine, silver.videos),
    defineRecredited(context, silver),
  );
  return { engine, silver, days, hasCounts, isChart: isChartLake(tracking), recredited };
}

async function defineRecredited({ local, store }: Context, { videos, calendar }: Measurements): Promise<Relation> {
  const credited = await defineCredited(local, await openCredits(store), videos);
  const firstDay = calendar.numberSql('@epoch_ms(first_seen)');
  return (await local.materialize(recreditedSql, { credited, fanUploadSql, firstDay })).relation;
}

/** In a select list, it gives a row with `counts_for` once for each act that its video counts for. */
const eachAct = '@explode(coalesce(counts_for, [artist]))';

/** Defines the days to forecast from and the sightings that they look back on, and returns what this folder's SQL needs. */
export async function defineOrigins(source: Source, days: readonly number[], horizon: number): Promise<Params> {
  const { engine, silver, recredited } = source;
  const { videos, videoDaily, daily, calendar } = silver;
  const [firstDay, lastDay] = [days[0] ?? 0, days.at(-1) ?? 0];
  const range = { from: calendar.startOf(dayName(firstDay - lookbackDays)), until: calendar.endOf(dayName(lastDay)) };
  const recent = await engine.view(
    `SELECT video_id, artist, matched_kind, has_counters, published_ts, measured_from, fetched_at, views_gained,
        view_count, count_changes, {{fetchedDay}} AS fetched_day
      FROM {{events}} WHERE fetched_at >= $from AND fetched_at < $until`,
    { events: silver.events, fetchedDay: calendar.numberSql('fetched_at'), ...range },
  );
  const { relation: origins } = await engine.materialize(
    `SELECT day, last_fetch, {{start}} / 864e5 AS day_start, {{end}} / 864e5 AS day_end
      FROM (
        SELECT fetched_day AS day, max(fetched_at) / 864e5 AS last_fetch FROM {{recent}}
        WHERE fetched_at >= $firstStart AND fetched_day IN ($days) GROUP BY 1
      )`,
    {
      recent,
      days,
      firstStart: calendar.startOf(dayName(firstDay)),
      start: calendar.startOfNumberSql('day'),
      end: calendar.startOfNumberSql('day + 1'),
    },
  );
  // Today's counts have not expired, and a source that is opened for today lacks the files to restore any.
  const isPast = range.until <= (silver.state?.lastFetchedAt ?? 0);
  const events =
    isPast && (await hasExpired(engine, recent))
      ? await engine.view(restoredViewsSql, { recent, events: silver.events, ...range })
      : recent;
  const rules = { ...curveParams, horizon, other: otherArtist, isChart: source.isChart };
  const outcomeDays = { outcomesFrom: dayName(firstDay - 6), outcomesUntil: dayName(lastDay + horizon) };
  return { ...rules, ...outcomeDays, events, videos, videoDaily, daily, origins, recredited, eachAct };
}

async function hasExpired(engine: Engine, events: Relation): Promise<boolean> {
  const sql = 'SELECT 1 FROM {{events}} WHERE count_changes.views IS NOT NULL LIMIT 1';
  return (await engine.query(sql, { events })).length > 0;
}
