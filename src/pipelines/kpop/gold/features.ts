import createSketch from 'hyperloglog-lite';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays, dayMs, dayOf } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { defineDayParts } from '../silver/daily.ts';
import type { Measurements } from '../silver/measurements.ts';
import { defaultSilver } from '../silver/state.ts';
import channelsSql from './channels.sql';
import featuresSql from './features.sql';
import growthSql from './growth.sql';
import knownDaysSql from './known-days.sql';
import latestDaysSql from './latest-days.sql';
import singleDaysSql from './single-days.sql';
import standingsSql from './standings.sql';
import videoPeriodsSql from './video-periods.sql';
import volatilitySql from './volatility.sql';

export interface Cutoffs {
  tier1: number;
  tier2: number;
  tier3: number;
}

/** The lowest percentile of each tier. */
export const defaultCutoffs: Cutoffs = { tier1: 0.9, tier2: 0.75, tier3: 0.4 };

/** The tier of a percentile, in SQL that has the cutoffs among its parameters. */
export const tierOf = (percentile: string): string =>
  `CASE WHEN ${percentile} >= $tier1 THEN 1 WHEN ${percentile} >= $tier2 THEN 2 WHEN ${percentile} >= $tier3 THEN 3 ELSE 4 END`;

export interface FeatureRules {
  cutoffs: Cutoffs;
  excludeOther: boolean;
  /** Totals cover this many days up to the as-of day, of which there must then be only one. */
  periodDays?: number | null;
}

/** Defines each artist's totals, percentile and tier on each of the days, from `silver_daily`. */
export async function defineStandings(
  engine: Engine,
  daily: Relation,
  days: string[],
  { cutoffs, excludeOther, periodDays }: FeatureRules,
): Promise<{ standings: Relation; params: Params & AsOfDays }> {
  const lastDay = days.at(-1) ?? '1970-01-01';
  const params = {
    ...cutoffs,
    excludeOther,
    other: otherArtist,
    daily,
    asOfDays: await engine.load({ as_of: 'date' }, [days.map((day) => [day])]),
    tier: tierOf('percentile'),
    firstAsOf: days[0] ?? lastDay,
    lastDay,
    periodStart: periodDays ? addDays(lastDay, 1 - periodDays) : null,
    inPeriod: periodDays ? 'event_day BETWEEN CAST($periodStart AS DATE) AND CAST($lastDay AS DATE)' : 'true',
  };
  return { standings: await engine.view(standingsSql, params), params };
}

/**
 * Gold's columns, but for `max_engagement`, on each of the days. A period needs `periodVideos`, a
 * relation of each artist's distinct `videos` in it.
 */
export async function defineFeatures(
  engine: Engine,
  silver: Measurements,
  days: string[],
  rules: FeatureRules & { periodVideos?: Relation },
): Promise<Relation> {
  const { standings, params: shared } = await defineStandings(engine, silver.daily, days, rules);
  const inputs = {
    ...shared,
    ...(silver.state?.settings ?? defaultSilver),
    days: await defineVideoDays(engine, silver, shared),
    videos: silver.videos,
  };
  const [{ relation: videoPeriods }, { relation: singleDays }, channelCounts] = await together(
    engine.materialize(videoPeriodsSql, inputs),
    engine.materialize(singleDaysSql, inputs),
    defineChannelCounts(engine, inputs, days.length > 1),
  );
  const params = { ...inputs, videoPeriods, singleDays };
  const { relation: features } = await engine.materialize(featuresSql, {
    standings,
    channelCounts,
    growth: await engine.view(growthSql, params),
    volatility: await engine.view(volatilitySql, params),
    // A video is new on one day only, so all-time totals can add these up. A period cannot.
    videos: rules.periodVideos
      ? `coalesce((SELECT max(videos) FROM ${rules.periodVideos} AS period WHERE period.artist = standings.artist), 0)`
      : 'videos',
  });
  return features;
}

// The 60 days of each video that growth and volatility are computed from.

export interface AsOfDays {
  asOfDays: Relation;
  firstAsOf: string;
  lastDay: string;
}

/** Growth compares the last 30 days with the 30 before them. */
export const firstDayCompared = (asOf: string): string => addDays(asOf, -59);

/** See known-days.sql. `video_daily` holds every sighting, so to look back, the days are made again from the events. */
async function defineVideoDays(
  engine: Engine,
  { videoDaily, events, state }: Measurements,
  { asOfDays, firstAsOf, lastDay }: AsOfDays,
): Promise<Relation> {
  const firstDay = firstDayCompared(firstAsOf);
  const isLatest = firstAsOf === lastDay && lastDay >= dayOf(state?.lastFetchedAt ?? 0);
  if (isLatest) return engine.view(latestDaysSql, { videoDaily, firstDay, lastDay });
  const fetched = await engine.view(`SELECT * FROM ${events} WHERE fetched_at > $start AND fetched_at < $end`, {
    start: Date.parse(firstDay),
    end: Date.parse(lastDay) + dayMs,
  });
  const parts = await defineDayParts(engine, fetched);
  return engine.view(knownDaysSql, { asOfDays, parts });
}

/** 2^14 buckets. silver/daily.sql makes the registers for this size. */
const bucketBits = 14;

/**
 * Merges the daily sketches into rows of `artist`, `since`, `until` and `channels`: the estimate that holds
 * from one day up to, and not including, another.
 */
async function defineChannelCounts(engine: Engine, params: Params, forEveryDay: boolean): Promise<Relation> {
  const since = forEveryDay ? 'min(fetched_day)' : 'CAST($lastDay AS DATE)';
  const steps = await engine.query<{ artist: string; since: string; registers: number[] }>(channelsSql, {
    ...params,
    since,
  });

  const counts: unknown[][] = [];
  let sketch = createSketch(bucketBits);
  for (const [index, { artist, since, registers }] of steps.entries()) {
    for (const register of registers)
      sketch.add([(register >> 6) << (32 - bucketBits), 0, 0, 1 << ((register & 63) - 1)]);
    const next = steps[index + 1];
    const isLastOfArtist = next?.artist !== artist;
    counts.push([artist, since, isLastOfArtist ? '9999-12-31' : next.since, sketch.count()]);
    if (isLastOfArtist) sketch = createSketch(bucketBits);
  }
  return engine.load({ artist: 'string', since: 'date', until: 'date', channels: 'double' }, [counts]);
}
