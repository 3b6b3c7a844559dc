// Every artist's days, held in memory until silver or gold changes: a few hundred artists by a few hundred days.
import { openTable } from '../../lake/snapshot.ts';
import { otherArtist } from '../../pipelines/kpop/artists/dictionary.ts';
import { goldState } from '../../pipelines/kpop/gold/state.ts';
import { dailyTable, goldTable } from '../../pipelines/kpop/tables.ts';
import { addDays } from '../../runtime/time.ts';
import { type Reader, stampOf } from '../reader.ts';
import tierHistorySql from './sql/tier-history.sql';

export interface DailyEngagement {
  day: string;
  engagement: number;
}

export interface TierDay {
  day: string;
  tier: number;
  percentile: number;
}

export async function historyStamps({ store }: Reader): Promise<string[]> {
  return Promise.all([dailyTable, goldTable].map(async (table) => stampOf(await openTable(store, table))));
}

/** An artist's engagement on each of the `days` days that end with `lastDay`, zeros included. */
export async function dailyEngagement(
  reader: Reader,
  lastDay: string,
  days: number,
): Promise<(artist: string) => DailyEngagement[]> {
  const totals = await reader.remember('daily totals', await historyStamps(reader), async () => {
    await reader.open(dailyTable);
    const rows = await reader.local.query<{ artist: string } & DailyEngagement>(
      'SELECT artist, event_day AS day, @exact_sum(total_engagement) AS engagement FROM silver_daily GROUP BY ALL',
    );
    return new Map(rows.map(({ artist, day, engagement }) => [`${day} ${artist}`, engagement]));
  });
  const calendar = Array.from({ length: days }, (_, index) => addDays(lastDay, index + 1 - days));
  return (artist) => calendar.map((day) => ({ day, engagement: totals.get(`${day} ${artist}`) ?? 0 }));
}

/** An artist's tier on each day fetched in the range, as gold would have written it that day. */
export async function tierHistory(reader: Reader, artist: string, from: string, until: string): Promise<TierDay[]> {
  const byArtist = await reader.remember('tier history', await historyStamps(reader), async () => {
    await reader.open(dailyTable);
    const { cutoffs, excludeOther, asOf } = goldState(await openTable(reader.store, goldTable))!;
    const params = { ...cutoffs, excludeOther, other: otherArtist, lastDay: asOf };
    const rows = await reader.local.query<{ artist: string; days: TierDay[] }>(tierHistorySql, params);
    return new Map(rows.map((row) => [row.artist, row.days]));
  });
  return (byArtist.get(artist) ?? []).filter(({ day }) => day >= from && day <= until);
}
