// Every artist's days, held in memory until silver or gold changes: a few hundred artists by a few hundred days.
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { addDays } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { defineStandings } from '../gold/features.ts';
import { goldState } from '../gold/state.ts';
import { defineMeasurements, type Measurements } from '../silver/measurements.ts';
import { needsMigration } from '../silver/state.ts';
import { dailyTable, goldTable } from '../tables.ts';
import dailyEngagementSql from './daily-engagement.sql';
import { cachedRows } from './file-cache.ts';
import measuredDaysSql from './measured-days.sql';
import { tableStamps } from './status.ts';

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

interface Period {
  days: number;
  /** By `day artist`. */
  totals: Map<string, number | null>;
}

const historyStamps = (reader: Reader): Promise<string[]> => tableStamps(reader, [dailyTable, goldTable]);

/** At least the days from `firstDay` on. */
function defineMeasuredDays(reader: Reader, silver: Measurements, firstDay: string): Promise<Relation> {
  const query = { name: 'measured_days', sql: measuredDaysSql };
  if (needsMigration(silver.state)) return reader.local.view(query.sql, { rows: silver.videoDaily });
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
