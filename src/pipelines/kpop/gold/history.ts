import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { openCredits } from '../artists/credits.ts';
import { defineDayParts } from '../silver/daily.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import unmeasuredGainsSql from '../silver/unmeasured-gains.sql';
import { dailyTable, goldTable } from '../tables.ts';
import { type Cutoffs, defaultCutoffs, defineFeatures, defineGainedDays } from './features.ts';
import knownGainsSql from './known-gains.sql';
import { defineSources, type Sources } from './sources.ts';
import { goldState } from './state.ts';

export interface ArtistDays {
  artistDays: Relation;
  /** Rows like `silver_daily`'s, whose `total_engagement` adds up to the measured gain of a day as known on another. */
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
  const silver = await defineSources(context, await defineMeasurements(context), await openCredits(store));
  const rows = await engine.query<{ day: string }>(`SELECT DISTINCT fetched_day AS day FROM ${silver.daily}`);
  const lastFetchedAt = silver.state?.lastFetchedAt;
  const lastDay = lastFetchedAt ? [silver.calendar.dayOf(lastFetchedAt)] : [];
  const days = [...new Set([...rows.map((row) => row.day), ...lastDay])].sort();
  const picked = options.pick?.(days) ?? days;
  return {
    artistDays: await defineFeatures(engine, silver, picked, { cutoffs, excludeOther }),
    daily: await defineKnownGains(context, silver),
    versions: { [dailyTable.name]: silver.tables.daily.version },
    days,
    cutoffs,
  };
}

async function defineKnownGains({ engine }: Context, silver: Sources): Promise<Relation> {
  const { calendar } = silver;
  const events = await silver.credited(silver.events);
  const days = await defineGainedDays(engine, silver.actDaily, knownGainsSql, {
    events,
    parts: await defineDayParts(engine, calendar, events),
    videoDaily: silver.videoDaily,
    unmeasuredGains: `(${unmeasuredGainsSql})`,
    eventDay: calendar.daySql('event_ts'),
    fetchedDay: calendar.daySql('fetched_at'),
    maxIntervalMs,
  });
  return (await engine.materialize(`SELECT * FROM ${days}`)).relation;
}
