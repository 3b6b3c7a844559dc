import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays, dayMs, dayOf } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Measurements } from '../silver/measurements.ts';
import { defaultSilver } from '../silver/settings.ts';
import { defineDayParts } from '../silver/video-daily.ts';
import { defineChannelCounts } from './channels.ts';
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

/** Growth compares the last 30 days with the 30 before them. */
export const firstDayCompared = (asOf: string): string => addDays(asOf, -59);

/** Defines each artist's totals, percentile and tier on each of the days, from the relation of `silver_daily`. */
export async function defineStandings(
  engine: Engine,
  daily: string,
  days: string[],
  { cutoffs, excludeOther, periodDays }: FeatureRules,
): Promise<{ standings: string; params: Params }> {
  const lastDay = days.at(-1) ?? '1970-01-01';
  const params = {
    ...cutoffs,
    excludeOther,
    other: otherArtist,
    daily,
    asOfDays: 'as_of_days',
    tier: tierOf('percentile'),
    lastDay,
    periodStart: periodDays ? addDays(lastDay, 1 - periodDays) : null,
    inPeriod: periodDays ? 'event_day BETWEEN CAST($periodStart AS DATE) AND CAST($lastDay AS DATE)' : 'true',
  };
  await engine.load(params.asOfDays, { as_of: 'date' }, [days.map((day) => [day])]);
  return { standings: await engine.view('standings_by_day', standingsSql, params), params };
}

/**
 * Defines `name`: gold's columns, but for `max_engagement`, on each of the days. A period needs `periodVideos`, a
 * relation of each artist's distinct `videos` in it.
 */
export async function defineFeatures(
  engine: Engine,
  name: string,
  silver: Measurements,
  days: string[],
  rules: FeatureRules & { periodVideos?: string },
): Promise<string> {
  const { standings, params: shared } = await defineStandings(engine, silver.daily, days, rules);
  const [videoPeriods, singleDays] = ['video_periods', 'single_days'];
  const params = {
    ...shared,
    ...(silver.state?.settings ?? defaultSilver),
    days: await defineKnownDays(engine, silver, days, shared),
    videos: silver.videos,
    videoPeriods,
    singleDays,
  };
  const [channelCounts] = await together(
    defineChannelCounts(engine, params, days.length > 1),
    engine.materialize(videoPeriods, videoPeriodsSql, params),
    engine.materialize(singleDays, singleDaysSql, params),
  );
  await engine.materialize(name, featuresSql, {
    standings,
    channelCounts,
    growth: await engine.view('artist_growth', growthSql, params),
    volatility: await engine.view('artist_volatility', volatilitySql, params),
    // A video is new on one day only, so all-time totals can add these up. A period cannot.
    videos: rules.periodVideos
      ? `coalesce((SELECT max(videos) FROM ${rules.periodVideos} AS period WHERE period.artist = standings.artist), 0)`
      : 'videos',
  });
  await engine.drop(videoPeriods, singleDays);
  return name;
}

/** `video_daily` holds every sighting. To look back, the days are made again from those that had been fetched. */
async function defineKnownDays(engine: Engine, silver: Measurements, days: string[], params: Params): Promise<string> {
  const { videoDaily, events, state } = silver;
  const firstDay = firstDayCompared(days[0] ?? '1970-01-01');
  const isLatest = days.length === 1 && days[0]! >= dayOf(state?.lastFetchedAt ?? 0);
  if (isLatest) return engine.view('known_days', latestDaysSql, { ...params, videoDaily, firstDay });
  const fetched = await engine.view(
    'fetched_events',
    `SELECT * FROM ${events} WHERE fetched_at > $start AND fetched_at < $end`,
    {
      start: Date.parse(firstDay),
      end: Date.parse(String(params.lastDay)) + dayMs,
    },
  );
  return engine.view('known_days', knownDaysSql, {
    ...params,
    parts: await defineDayParts(engine, 'known_parts', fetched),
  });
}
