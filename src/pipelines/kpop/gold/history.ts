import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayOf } from '../../../runtime/time.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { dailyTable, goldTable } from '../tables.ts';
import { type Cutoffs, defaultCutoffs, defineFeatures } from './features.ts';
import { goldState } from './state.ts';

export interface ArtistDays {
  artistDays: Relation;
  /** `silver_daily`. */
  daily: Relation;
  /** The table versions read, by name. */
  versions: Record<string, number>;
  /** The days on which something was fetched, in order. */
  days: string[];
  cutoffs: Cutoffs;
}

export interface ArtistDaysOptions {
  /** Chooses among the days fetched. Each one costs a pass over 60 days of every video. */
  pick?: (days: string[]) => string[];
}

/**
 * Defines, for each day fetched (`as_of`), the all-time rows that gold would have written that day under its current
 * cutoffs, without `max_engagement`. As in gold, `OTHER` has a row unless excluded.
 */
export async function defineArtistDays(context: Context, options: ArtistDaysOptions = {}): Promise<ArtistDays> {
  const { engine, store } = context;
  const { cutoffs = defaultCutoffs, excludeOther = false } = goldState(await openTable(store, goldTable)) ?? {};
  const silver = await defineMeasurements(context);
  const rows = await engine.query<{ day: string }>(`SELECT DISTINCT fetched_day AS day FROM ${silver.daily}`);
  const lastFetchedAt = silver.state?.lastFetchedAt;
  const days = [...new Set([...rows.map((row) => row.day), ...(lastFetchedAt ? [dayOf(lastFetchedAt)] : [])])].sort();
  const picked = options.pick?.(days) ?? days;
  const artistDays = await defineFeatures(engine, silver, picked, { cutoffs, excludeOther });
  return {
    artistDays,
    daily: silver.daily,
    versions: { [dailyTable.name]: silver.tables.daily.version },
    days,
    cutoffs,
  };
}
