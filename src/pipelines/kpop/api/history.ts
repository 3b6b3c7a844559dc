// Every artist's days, held in memory until silver or gold changes: a few hundred artists by a few hundred days.
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { addDays, dayMs, formatDuration } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { rankActs } from '../chart/chart.ts';
import { type ChartSource, defineChartedDays } from '../chart/source.ts';
import type { ActRow } from '../chart/standings.ts';
import { defineStandings } from '../gold/features.ts';
import { goldState } from '../gold/state.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { dailyTable, goldTable, windowsTable } from '../tables.ts';
import { chartPeriod } from './chart.ts';
import dailyEngagementSql from './daily-engagement.sql';
import dailyViewsSql from './daily-views.sql';
import { cachedRows } from './file-cache.ts';
import measuredDaysSql from './measured-days.sql';
import { tableStamps } from './status.ts';
import windowsSql from './windows.sql';

export interface DailyEngagement {
  day: string;
  /** Null on a day that was not measured. */
  engagement: number | null;
}

export interface TierDay {
  day: string;
  tier: number;
  percentile: number;
}

export interface SlidingWindow {
  start: number;
  end: number;
  engagement: number;
  events: number;
  videos: number;
}

export interface WindowWeek {
  from: string;
  until: string;
  /** The window's length and slide, as `1h` and `5m`. */
  length: string;
  slide: string;
  rows: SlidingWindow[];
}

interface Period {
  days: number;
  /** By `day artist`. */
  totals: Map<string, number | null>;
}

const historyStamps = (reader: Reader): Promise<string[]> => tableStamps(reader, [dailyTable, goldTable]);

/** At least the days from `firstDay` on. */
function defineMeasuredDays(reader: Reader, silver: Measurements, firstDay: string): Promise<Relation> {
  const query = { name: 'measured_days', sql: measuredDaysSql };
  const { videoDaily } = silver.tables;
  return cachedRows(reader, query, videoDaily, filesInRange(videoDaily.files, 'day', Date.parse(firstDay)));
}

/** An artist's engagement on each of the `days` days that end with `lastDay`. */
export async function dailyEngagement(
  reader: Reader,
  lastDay: string,
  days: number,
): Promise<(artist: string) => DailyEngagement[]> {
  // A longer period answers for a shorter one too, so pages with different periods do not push each other out.
  const periods = await reader.remember(
    'engagement',
    await historyStamps(reader),
    async () => new Map<string, Period>(),
  );
  if ((periods.get(lastDay)?.days ?? 0) < days) periods.set(lastDay, await readPeriod(reader, lastDay, days));
  const { totals } = periods.get(lastDay)!;
  const calendar = Array.from({ length: days }, (_, index) => addDays(lastDay, 1 - days + index));
  return (artist) => calendar.map((day) => ({ day, engagement: totals.get(`${day} ${artist}`) ?? null }));
}

async function readPeriod(reader: Reader, lastDay: string, days: number): Promise<Period> {
  const firstDay = addDays(lastDay, 1 - days);
  const from = addDays(firstDay, -7);
  const silver = await defineMeasurements(reader, { from, until: lastDay });
  const measuredDays = await defineMeasuredDays(reader, silver, from);
  const params = { measuredDays, daily: silver.daily, firstDay, lastDay, days };
  const rows = await reader.local.query<{ artist: string } & DailyEngagement>(dailyEngagementSql, params);
  return { days, totals: new Map(rows.map(({ artist, day, engagement }) => [`${day} ${artist}`, engagement])) };
}

/** An artist's tier on each day fetched in the range, as gold would have written it that day. */
export async function tierHistory(reader: Reader, artist: string, from: string, until: string): Promise<TierDay[]> {
  const standings = await reader.remember('tier history', await historyStamps(reader), (reader) =>
    defineTierHistory(reader),
  );
  return reader.local.query<TierDay>(
    'SELECT day, tier, percentile FROM {{standings}} WHERE artist = $artist AND day BETWEEN $from AND $until ORDER BY day',
    { standings, artist, from, until },
  );
}

async function defineTierHistory({ store, local }: Reader): Promise<Relation> {
  const daily = await scanTable(local, await openTable(store, dailyTable));
  const ranked = goldState(await openTable(store, goldTable))!;
  const fetched = await local.query<{ day: string }>('SELECT DISTINCT fetched_day AS day FROM {{daily}}', { daily });
  const days = [...new Set([...fetched.map(({ day }) => day), ranked.asOf])].sort();
  const { standings } = await defineStandings(local, daily, days, { ...ranked, periodDays: null });
  const sql = 'SELECT as_of AS day, artist, tier, percentile FROM {{standings}}';
  return (await local.materialize(sql, { standings })).relation;
}

/** The acts' rows on the latest chart of that many days. */
export async function chartRows(reader: Reader, days: 1 | 7): Promise<Map<string, ActRow>> {
  const period = await chartPeriod(reader, days);
  const known = chartedOf(period.source);
  if (!known.rows.has(days)) known.rows.set(days, (await rankActs(reader, period)).rows);
  return new Map(known.rows.get(days)!.map((row) => [row.artist, row]));
}

/** What the daily chart gives an act, on each day from `firstDay` on. */
export async function dailyViews(
  reader: Reader,
  firstDay: string,
): Promise<(artist: string, day: string) => number | null> {
  const { source } = await chartPeriod(reader, 1);
  const known = chartedOf(source);
  if (source.lastDay !== null && (known.daily?.from ?? '9999') > firstDay) {
    const days = await defineChartedDays(reader, source, addDays(firstDay, -7), source.lastDay);
    const rows = await reader.local.query<{ artist: string; day: string; views: number }>(dailyViewsSql, { days });
    known.daily = { from: firstDay, views: new Map(rows.map(({ artist, day, views }) => [`${day} ${artist}`, views])) };
  }
  const { daily } = known;
  return (artist, day) => daily?.views.get(`${day} ${artist}`) ?? null;
}

interface Charted {
  rows: Map<number, ActRow[]>;
  daily?: { from: string; views: Map<string, number> };
}

/** A source is remembered until the lake changes, and these go with it. */
const charted = new WeakMap<ChartSource, Charted>();

function chartedOf(source: ChartSource): Charted {
  if (!charted.has(source)) charted.set(source, { rows: new Map() });
  return charted.get(source)!;
}

/** The week up to `chosen`, or else up to the act's last day with any engagement. */
export async function windowWeek(reader: Reader, artist: string, asOf: string, chosen?: string): Promise<WindowWeek> {
  const { store, local } = reader;
  const silver = await defineMeasurements(reader);
  const until = chosen ?? (await lastActiveDay(reader, silver.daily, artist, asOf));
  const { window, slide } = silver.settings;
  const endMs = Date.parse(until) + dayMs;
  const startMs = endMs - 7 * dayMs;
  const stored = await openTable(store, windowsTable);
  const files = filesInRange(stored.files, 'window.start', startMs - window, endMs);
  const windows = await scanTable(local, stored, { files });
  return {
    from: addDays(until, -6),
    until,
    length: formatDuration(window),
    slide: formatDuration(slide),
    rows: await local.query<SlidingWindow>(windowsSql, { windows, artist, startMs, endMs }),
  };
}

async function lastActiveDay(reader: Reader, daily: Relation, artist: string, asOf: string): Promise<string> {
  const [last] = await reader.local.query<{ day: string | null }>(
    'SELECT max(event_day) AS day FROM {{daily}} WHERE artist = $artist AND total_engagement > 0 AND event_day <= $asOf',
    { daily, artist, asOf },
  );
  return last!.day ?? asOf;
}
