import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Measurements } from '../silver/measurements.ts';
import { defaultSilver } from '../silver/settings.ts';
import { defineChannelCounts } from './channels.ts';
import featuresSql from './features.sql';
import growthSql from './growth.sql';
import singleDaysSql from './single-days.sql';
import standingsSql from './standings.sql';
import { type AsOfDays, defineVideoDays } from './video-days.ts';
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
