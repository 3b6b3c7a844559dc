import type { Engine } from '../../../engine/engine.ts';
import { addDays } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { defineChannelCounts } from './channels.ts';
import featuresSql from './features.sql';

export interface Cutoffs {
  tier1: number;
  tier2: number;
  tier3: number;
}

/** The lowest percentile of each tier. */
export const defaultCutoffs: Cutoffs = { tier1: 0.9, tier2: 0.75, tier3: 0.4 };

export interface FeatureRules {
  cutoffs: Cutoffs;
  excludeOther: boolean;
  /** Totals cover this many days up to the last one. It needs one day only, and the relation `period_videos`. */
  periodDays?: number | null;
}

/** Defines `name` from the relation `silver_daily`: gold's columns, but for `max_engagement`, on each of the days. */
export async function defineFeatures(engine: Engine, name: string, days: string[], rules: FeatureRules): Promise<void> {
  const { cutoffs, excludeOther, periodDays } = rules;
  const lastDay = days.at(-1) ?? '1970-01-01';
  const params = {
    ...cutoffs,
    excludeOther,
    other: otherArtist,
    lastDay,
    firstDay: periodDays ? addDays(lastDay, 1 - periodDays) : null,
    inPeriod: periodDays ? 'event_day BETWEEN CAST($firstDay AS DATE) AND CAST($lastDay AS DATE)' : 'true',
    // A video is new on one day only, so all-time totals can add these up. A period cannot.
    videos: periodDays
      ? 'coalesce((SELECT max(videos) FROM period_videos WHERE period_videos.artist = totals.artist), 0)'
      : 'videos',
  };
  await engine.load('as_of_days', { as_of: 'date' }, [days.map((day) => [day])]);
  await defineChannelCounts(engine, params, days.length > 1);
  await engine.materialize(name, featuresSql, params);
}
