import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { ArtistDays } from '../gold/history.ts';
import { type ForecastFeature, type TierFeature, tierFeatures } from './features.ts';
import forecastFeaturesSql from './forecast-features.sql';
import forecastLabelsSql from './forecast-labels.sql';

/** A named artist on one day. A growth rate from zero is null, and so then is momentum. */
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

/** By day and artist. */
export async function readLabelledRows(engine: Engine, known: ArtistDays, horizonDays: number): Promise<LabelledRow[]> {
  const params = paramsOf(known, horizonDays);
  await engine.materialize('forecast_features', forecastFeaturesSql, { ...params, firstDay: known.days[0] });
  return engine.query<LabelledRow>(forecastLabelsSql, params);
}

/** The last day's rows, from the largest recent gain down. */
export function readLatestRows(engine: Engine, known: ArtistDays, horizonDays: number): Promise<ForecastRow[]> {
  const params = { ...paramsOf(known, horizonDays), firstDay: known.days.at(-1) };
  return engine.query<ForecastRow>(`${forecastFeaturesSql} ORDER BY gain_period DESC, artist`, params);
}

export function countArtists(rows: readonly TierRow[]): number {
  return new Set(rows.map(({ artist }) => artist)).size;
}

function paramsOf({ days, cutoffs }: ArtistDays, horizonDays: number): Params {
  const tierOf = (rank: string): string =>
    `CASE WHEN ${rank} >= $tier1 THEN 1 WHEN ${rank} >= $tier2 THEN 2 WHEN ${rank} >= $tier3 THEN 3 ELSE 4 END`;
  return {
    ...cutoffs,
    other: otherArtist,
    lastDay: days.at(-1),
    horizon: horizonDays,
    lookback: lookbackDays(horizonDays),
    tierOfPeriod: tierOf('rank_period'),
    nextTier: tierOf('next_rank'),
  };
}
