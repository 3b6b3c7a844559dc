import type { Context } from '../../../engine/context.ts';
import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { openCredits } from '../artists/credits.ts';
import { defineDayParts } from '../silver/daily.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { maxIntervalMs } from '../silver/measuring.ts';
import unmeasuredGainsSql from '../silver/unmeasured-gains.sql';
import { dailyTable, goldTable } from '../tables.ts';
import { type Cutoffs, defaultCutoffs, defineFeatures, defineGainedDays, type FeatureRules } from './features.ts';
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
  /** `daily` need have gains only from this day on. */
  gainsFrom?: string;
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
    artistDays: await defineEachDay(engine, silver, picked, { cutoffs, excludeOther }),
    daily: await defineKnownGains(context, silver, options.gainsFrom),
    versions: { [dailyTable.name]: silver.tables.daily.version },
    days,
    cutoffs,
  };
}

const eventsAtOnce = 80_000;

/** A few acts at a time, which bounds the memory: an act's rows need only its own videos' events. */
async function defineEachDay(engine: Engine, silver: Sources, days: string[], rules: FeatureRules): Promise<Relation> {
  const [counted] = await engine.query<{ events: number }>(`SELECT count(*) AS events FROM ${silver.events}`);
  const groups = Math.ceil(counted!.events / eventsAtOnce);
  if (groups <= 1 || days.length <= 1) return defineFeatures(engine, silver, days, rules);

  // Dealt out from the largest act down, so that the groups are of a size.
  const videos = await silver.credited(silver.videos);
  const { relation: acts, rows: actCount } = await engine.materialize(
    `SELECT artist, (row_number() OVER (ORDER BY count(*) DESC, artist) - 1) % ${groups} AS part FROM ${videos} GROUP BY artist`,
  );
  const parts: string[] = [];
  for (let part = 0; part < Math.min(groups, actCount); part++) {
    const inPart = `artist IN (SELECT artist FROM ${acts} WHERE part = ${part})`;
    await withScope(engine, async (scratch) => {
      const events = await scratch.view(
        `SELECT * FROM ${silver.events} WHERE video_id IN (SELECT video_id FROM ${videos} WHERE ${inPart})`,
      );
      const features = await defineFeatures(scratch, { ...silver, events }, days, rules);
      const { relation } = await engine.materialize(`SELECT * FROM ${features} WHERE ${inPart}`);
      parts.push(`SELECT * FROM ${relation}`);
    });
  }
  return engine.view(parts.join(' UNION ALL '));
}

/** The `daily` of `ArtistDays` alone. */
export async function defineRecentGains(context: Context, from: string): Promise<Relation> {
  const silver = await defineMeasurements(context, { from });
  return defineKnownGains(context, await defineSources(context, silver, await openCredits(context.store)), from);
}

async function defineKnownGains({ engine }: Context, silver: Sources, from = '1970-01-01'): Promise<Relation> {
  const { calendar } = silver;
  const fetched = await engine.view(`SELECT * FROM ${silver.events} WHERE fetched_at >= ${calendar.startOf(from)}`);
  const events = await silver.credited(fetched);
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
