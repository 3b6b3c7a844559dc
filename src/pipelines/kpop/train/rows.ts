import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { staleDays } from '../forecast/source.ts';
import { type Cutoffs, tierOf } from '../gold/features.ts';
import type { ArtistDays } from '../gold/history.ts';
import { type ForecastFeature, type TierFeature, tierFeatures } from './features.ts';
import forecastFeaturesSql from './forecast-features.sql';
import forecastLabelsSql from './forecast-labels.sql';

/** A named artist on one day. A growth rate that cannot be measured is null, and so then is momentum. */
export type TierRow = { artist: string; as_of: string; tier: number } & Record<TierFeature, number | null>;
export type ForecastRow = TierRow & Record<Exclude<ForecastFeature, TierFeature>, number>;
export type LabelledRow = ForecastRow & { next_gain: number; next_tier: number };

/** How far back the forecast's features look. The "days since" features stop counting there. */
export function lookbackDays(horizonDays: number): number {
  return Math.max(30, horizonDays);
}

/** By day and artist, so that a seed always gives the same split. */
export function readTierRows(engine: Engine): Promise<TierRow[]> {
  return engine.query<TierRow>(
    'SELECT artist, as_of, tier, {{features}} FROM artist_days WHERE artist <> $other ORDER BY as_of, artist',
    { features: tierFeatures.join(', '), other: otherArtist },
  );
}

export interface RowRules {
  horizonDays: number;
  /** False in a lake of single events, where nothing is measured, and for a model from before that was told apart. */
  measuredOnly: boolean;
  isChart: boolean;
}

/** Whether any count was ever compared with an earlier one. It needs `silver_daily`. */
export async function hasMeasurements(engine: Engine): Promise<boolean> {
  return (await engine.query('SELECT 1 AS found FROM silver_daily WHERE measured_intervals > 0 LIMIT 1')).length > 0;
}

/** By day and artist. */
export async function readLabelledRows(engine: Engine, known: ArtistDays, rules: RowRules): Promise<LabelledRow[]> {
  const params = paramsOf(known, rules);
  await engine.materialize('forecast_features', forecastFeaturesSql, params);
  return engine.query<LabelledRow>(forecastLabelsSql, params);
}

/** The rows of the one day that `artist_days` holds, from the largest recent gain down. */
export function readLatestRows(engine: Engine, cutoffs: Cutoffs, rules: RowRules): Promise<ForecastRow[]> {
  return engine.query<ForecastRow>(
    `${forecastFeaturesSql} ORDER BY gain_period DESC, artist`,
    paramsOf({ days: [], cutoffs }, rules),
  );
}

export function countArtists(rows: readonly TierRow[]): number {
  return new Set(rows.map(({ artist }) => artist)).size;
}

function paramsOf(
  { days, cutoffs }: Pick<ArtistDays, 'days' | 'cutoffs'>,
  { horizonDays, measuredOnly, isChart }: RowRules,
): Params {
  return {
    ...cutoffs,
    other: otherArtist,
    firstDay: days[0],
    lastDay: days.at(-1),
    horizon: horizonDays,
    lookback: lookbackDays(horizonDays),
    measuredOnly,
    staleDays: Math.floor(staleDays(isChart)),
    // On a chart, an act must still be on it as the horizon ends.
    minMeasuredDays: isChart ? Math.max(1, horizonDays - 1) : Math.ceil(horizonDays / 2),
    tierOfPeriod: tierOf('rank_period'),
    tierOfDay: tierOf('rank_1d'),
    tierOfThreeDays: tierOf('rank_3d'),
    tierOfSmaller: tierOf('rank_smaller'),
    nextTier: tierOf('next_rank'),
  };
}
