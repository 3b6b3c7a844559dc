// Every artist's days, held in memory until silver or gold changes: a few hundred artists by a few hundred days.
import { openTable } from '../../../lake/snapshot.ts';
import dailyEngagementSql from '../gold/daily-engagement.sql';
import { defineStandings } from '../gold/features.ts';
import { goldState } from '../gold/state.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { dailyTable, goldTable } from '../tables.ts';
import { addDays } from '../../../runtime/time.ts';
import { type Reader, stampOf } from '../../../web/reader.ts';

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

export async function historyStamps({ store }: Reader): Promise<string[]> {
  return Promise.all([dailyTable, goldTable].map(async (table) => stampOf(await openTable(store, table))));
}

/** An artist's engagement on each of the `days` days that end with `lastDay`. */
export async function dailyEngagement(
  reader: Reader,
  lastDay: string,
  days: number,
): Promise<(artist: string) => DailyEngagement[]> {
  const firstDay = addDays(lastDay, 1 - days);
  // The front page's month and an artist's longer period must not push each other out.
  const name = days <= 30 ? 'recent engagement' : 'daily engagement';
  const totals = await reader.remember(name, [...(await historyStamps(reader)), firstDay, lastDay], async () => {
    const { videoDaily, daily } = await defineMeasurements(reader, { from: addDays(firstDay, -7), until: lastDay });
    const params = { videoDaily, daily, firstDay, lastDay, days };
    const rows = await reader.local.query<{ artist: string } & DailyEngagement>(dailyEngagementSql, params);
    return new Map(rows.map(({ artist, day, engagement }) => [`${day} ${artist}`, engagement]));
  });
  const calendar = Array.from({ length: days }, (_, index) => addDays(firstDay, index));
  return (artist) => calendar.map((day) => ({ day, engagement: totals.get(`${day} ${artist}`) ?? null }));
}

/** An artist's tier on each day fetched in the range, as gold would have written it that day. */
export async function tierHistory(reader: Reader, artist: string, from: string, until: string): Promise<TierDay[]> {
  const standings = 'tier_history';
  await reader.remember(standings, await historyStamps(reader), async () => {
    const daily = (await reader.open(dailyTable)).table.name;
    const ranked = goldState(await openTable(reader.store, goldTable))!;
    const fetched = await reader.local.query<{ day: string }>(`SELECT DISTINCT fetched_day AS day FROM ${daily}`);
    const days = [...new Set([...fetched.map(({ day }) => day), ranked.asOf])].sort();
    const allTime = await defineStandings(reader.local, daily, days, { ...ranked, periodDays: null });
    await reader.local.materialize(
      standings,
      `SELECT as_of AS day, artist, tier, percentile FROM ${allTime.standings}`,
    );
  });
  return reader.local.query<TierDay>(
    `SELECT day, tier, percentile FROM ${standings} WHERE artist = $artist AND day BETWEEN $from AND $until ORDER BY day`,
    { artist, from, until },
  );
}
