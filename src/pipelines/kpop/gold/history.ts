import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayOf } from '../../../runtime/time.ts';
import { dailyState } from '../silver/state.ts';
import { dailyTable, goldTable } from '../tables.ts';
import { type Cutoffs, defaultCutoffs, defineFeatures } from './features.ts';
import { goldState } from './state.ts';

export interface ArtistDays {
  /** The table versions read, by name. */
  versions: Record<string, number>;
  /** The days on which something was fetched, in order. */
  days: string[];
  cutoffs: Cutoffs;
}

/**
 * Defines `silver_daily`, and `artist_days`: for each day fetched (`as_of`), the all-time rows that gold would have
 * written that day under its current cutoffs, without `max_engagement`. As in gold, `OTHER` has a row unless excluded.
 */
export async function defineArtistDays({ engine, store }: Context, { lastDayOnly = false } = {}): Promise<ArtistDays> {
  const [daily, gold] = await Promise.all([openTable(store, dailyTable), openTable(store, goldTable)]);
  const { cutoffs = defaultCutoffs, excludeOther = false } = goldState(gold) ?? {};
  await scanTable(engine, daily);
  const rows = await engine.query<{ day: string }>('SELECT DISTINCT fetched_day AS day FROM silver_daily');
  const lastFetchedAt = dailyState(daily)?.lastFetchedAt;
  const days = [...new Set([...rows.map((row) => row.day), ...(lastFetchedAt ? [dayOf(lastFetchedAt)] : [])])].sort();
  await defineFeatures(engine, 'artist_days', lastDayOnly ? days.slice(-1) : days, { cutoffs, excludeOther });
  return { versions: { [dailyTable.name]: daily.version }, days, cutoffs };
}
