// Gold's columns for each act, on one as-of day or on many.
import createSketch from 'hyperloglog-lite';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { together } from '../../../runtime/parallel.ts';
import { addDays } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { defineDayParts } from '../silver/daily.ts';
import channelsSql from './channels.sql';
import featuresSql from './features.sql';
import gainedDaysSql from './gained-days.sql';
import growthSql from './growth.sql';
import knownDaysSql from './known-days.sql';
import latestDaysSql from './latest-days.sql';
import singleDaysSql from './single-days.sql';
import type { PeriodGains, Sources } from './sources.ts';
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

/** Where Tier 1 would swallow Tier 2, the lower tiers share what is left in their usual proportions. */
export function cutoffsFrom(tier1 = defaultCutoffs.tier1): Cutoffs {
  if (tier1 > defaultCutoffs.tier2) return { ...defaultCutoffs, tier1 };
  const scaled = (cutoff: number): number => Math.round((1e4 * cutoff * tier1) / defaultCutoffs.tier1) / 1e4;
  return { tier1, tier2: scaled(defaultCutoffs.tier2), tier3: scaled(defaultCutoffs.tier3) };
}

/** The tier of a percentile, in SQL that has the cutoffs among its parameters. */
export const tierOf = (percentile: string): string =>
  `CASE WHEN ${percentile} >= $tier1 THEN 1 WHEN ${percentile} >= $tier2 THEN 2 WHEN ${percentile} >= $tier3 THEN 3 ELSE 4 END`;

export interface FeatureRules {
  cutoffs: Cutoffs;
  excludeOther: boolean;
  /** Gold's totals cover this many days. */
  periodDays?: number | null;
}

interface AsOfDays {
  asOfDays: Relation;
  firstAsOf: string;
  lastDay: string;
}

/** Growth compares the last 30 days with the 30 before them. */
export const firstDayCompared = (asOf: string): string => addDays(asOf, -59);

/** Defines each artist's totals, percentile and tier on each of the days, from `silver_daily`. */
export async function defineStandings(
  engine: Engine,
  daily: Relation,
  days: string[],
  { cutoffs, excludeOther }: FeatureRules,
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
  };
  return { standings: await engine.view(standingsSql, params), params };
}

/** `silver_daily` with other totals: `gains` is a query of `artist`, `event_day`, `fetched_day` and `engagement`. */
export function defineGainedDays(engine: Engine, daily: Relation, gains: string, params?: Params): Promise<Relation> {
  return engine.view(gainedDaysSql, { ...params, daily, gains: `(${gains}\n)` });
}

/** `silver_daily` with a period's gains as its totals. */
export function definePeriodDays(engine: Engine, daily: Relation, gains: Relation, asOf: string): Promise<Relation> {
  const day = `DATE '${asOf}'`;
  const sql = `SELECT artist, ${day} AS event_day, ${day} AS fetched_day, engagement FROM ${gains}`;
  return defineGainedDays(engine, daily, sql);
}

/**
 * Gold's columns, but for `max_engagement`, on each of the days. With a period, there must be only one day.
 * `lacksCatalogues` is for a lake of chart sightings, where an act without older videos need not be new.
 */
export async function defineFeatures(
  engine: Engine,
  silver: Sources,
  days: string[],
  rules: FeatureRules & { lacksCatalogues?: boolean },
  period?: PeriodGains,
): Promise<Relation> {
  const actGains = period && (await silver.credited(period.gains));
  const totalsOf = async (daily: Relation, gains?: Relation): ReturnType<typeof defineStandings> =>
    defineStandings(engine, gains ? await definePeriodDays(engine, daily, gains, days[0]!) : daily, days, rules);
  const { standings, params: shared } = await totalsOf(silver.actDaily, actGains);
  const videoDays = await defineVideoDays(engine, silver, shared);
  const inputs = {
    ...shared,
    ...silver.settings,
    daily: silver.actDaily,
    days: videoDays,
    videos: await silver.credited(silver.videos),
    inPeriod: period ? `event_day >= DATE '${period.from}'` : 'true',
  };
  const [{ relation: videoPeriods }, { relation: singleDays }, channelCounts] = await together(
    engine.materialize(videoPeriodsSql, inputs),
    engine.materialize(singleDaysSql, inputs),
    defineChannelCounts(engine, inputs, days.length > 1),
  );
  const { relation: features } = await engine.materialize(featuresSql, {
    ...inputs,
    standings,
    channelCounts,
    videoPeriods,
    singleDays,
    days: await silver.credited(videoDays),
    market: silver.guestEvents ? (await totalsOf(silver.daily, period?.gains)).standings : 'standings',
    lacksCatalogues: rules.lacksCatalogues ?? false,
    growth: `(${growthSql})`,
    volatility: `(${volatilitySql})`,
    // A video is new on one day only, so all-time totals can add these up. A period cannot.
    totalVideos: actGains
      ? `(SELECT count(*) FROM ${actGains} AS gained WHERE gained.artist = standings.artist AND (engagement > 0 OR is_new))`
      : 'videos',
  });
  return features;
}

/** See known-days.sql. `video_daily` holds every sighting, so to look back, the days are made again from the events. */
async function defineVideoDays(
  engine: Engine,
  { videoDaily, events, state, calendar }: Sources,
  { asOfDays, firstAsOf, lastDay }: AsOfDays,
): Promise<Relation> {
  const firstDay = firstDayCompared(firstAsOf);
  const isLatest = firstAsOf === lastDay && lastDay >= calendar.dayOf(state?.lastFetchedAt ?? 0);
  if (isLatest) return engine.view(latestDaysSql, { videoDaily, firstDay, lastDay });
  const fetched = await engine.view(`SELECT * FROM ${events} WHERE fetched_at > $start AND fetched_at < $end`, {
    start: calendar.startOf(firstDay),
    end: calendar.endOf(lastDay),
  });
  const parts = await defineDayParts(engine, calendar, fetched);
  return engine.view(knownDaysSql, { asOfDays, parts, fetchedDay: calendar.numberSql('fetched_at') });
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
