import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { replaceExport } from '../../../lake/exports.ts';
import type { FitOptions } from '../../../ml/candidates.ts';
import type { Predictions } from '../../../ml/model.ts';
import { csvLine } from '../../../runtime/csv.ts';
import type { Language } from '../../../runtime/language.ts';
import { otherArtist } from '../artists/dictionary.ts';
import { tierOf } from '../gold/features.ts';
import type { ArtistDays } from '../gold/history.ts';
import { maxIntervalDays } from '../silver/measuring.ts';
import { type ForecastFeature, type Target, tierCount, type TierFeature, tierFeatures } from './features.ts';
import forecastFeaturesSql from './next-features.sql';
import forecastLabelsSql from './next-labels.sql';

/** A named artist on one day. A growth rate that cannot be measured is null, and so then is momentum. */
export type TierRow = { artist: string; as_of: string; tier: number } & Record<TierFeature, number | null>;
export type ForecastRow = TierRow & Record<Exclude<ForecastFeature, TierFeature>, number>;
export type LabelledRow = ForecastRow & { next_gain: number; next_tier: number };

/** What both tier models of one `train` share. */
export interface TierTraining extends FitOptions {
  runId: string;
  artistDays: ArtistDays;
  models: readonly string[];
  exportRows: boolean;
}

/** Why a model cannot be trained yet, and how much more it needs. */
export interface Waiting {
  waiting(language: Language): string;
}

/** How far back the forecast's features look. The "days since" features stop counting there. */
export function lookbackDays(horizonDays: number): number {
  return Math.max(30, horizonDays);
}

/** By day and artist, so that a seed always gives the same split. */
export function readTierRows(engine: Engine, artistDays: Relation): Promise<TierRow[]> {
  return engine.query<TierRow>(
    'SELECT artist, as_of, tier, {{features}} FROM {{artistDays}} WHERE artist <> $other ORDER BY as_of, artist',
    { artistDays, features: tierFeatures.join(', '), other: otherArtist },
  );
}

/** What the forecast's rows are made from. */
export type RowInputs = Pick<ArtistDays, 'artistDays' | 'daily' | 'cutoffs'>;

export interface RowRules {
  horizonDays: number;
  /** Ranks only the measured acts. False in a lake of single events, which has none. */
  measuredOnly: boolean;
  isChart: boolean;
}

/** Whether any count was ever compared with an earlier one. */
export async function hasMeasurements(engine: Engine, daily: Relation): Promise<boolean> {
  const sql = 'SELECT 1 AS found FROM {{daily}} WHERE measured_intervals > 0 LIMIT 1';
  return (await engine.query(sql, { daily })).length > 0;
}

/** By day and artist. */
export async function readLabelledRows(engine: Engine, inputs: ArtistDays, rules: RowRules): Promise<LabelledRow[]> {
  const params = { ...paramsOf(inputs, rules), firstDay: inputs.days[0], lastDay: inputs.days.at(-1) };
  const { relation: forecastFeatures } = await engine.materialize(forecastFeaturesSql, params);
  return engine.query<LabelledRow>(forecastLabelsSql, { ...params, forecastFeatures });
}

/** The rows of the one day that `artistDays` holds, from the largest recent gain down. */
export function readLatestRows(engine: Engine, inputs: RowInputs, rules: RowRules): Promise<ForecastRow[]> {
  return engine.query<ForecastRow>(`${forecastFeaturesSql} ORDER BY gain_period DESC, artist`, {
    ...paramsOf(inputs, rules),
    firstDay: null,
  });
}

export function countArtists(rows: readonly TierRow[]): number {
  return new Set(rows.map(({ artist }) => artist)).size;
}

function paramsOf({ artistDays, daily, cutoffs }: RowInputs, { horizonDays, measuredOnly, isChart }: RowRules): Params {
  return {
    ...cutoffs,
    artistDays,
    daily,
    other: otherArtist,
    horizon: horizonDays,
    lookback: lookbackDays(horizonDays),
    measuredOnly,
    staleDays: isChart ? 1 : maxIntervalDays,
    // On a chart, an act must still be on it as the horizon ends.
    minMeasuredDays: isChart ? Math.max(1, horizonDays - 1) : Math.ceil(horizonDays / 2),
    tierOfPeriod: tierOf('rank_period'),
    tierOfDay: tierOf('rank_1d'),
    tierOfThreeDays: tierOf('rank_3d'),
    tierOfSmaller: tierOf('rank_smaller'),
    nextTier: tierOf('next_rank'),
  };
}

/** Writes the rows that a target learnt from, each with the saved model's answer, for checking in other tools. */
export async function exportRows<Column extends string>(
  context: Context,
  target: Target,
  columns: readonly Column[],
  rows: readonly Record<Column, string | number | null>[],
  { labels, probabilities }: Predictions,
): Promise<void> {
  const chances = Array.from({ length: tierCount }, (_, index) => `p_tier_${index + 1}`);
  const lines = rows.map((row, index) =>
    csvLine([
      ...columns.map((column) => row[column]),
      labels[index]! + 1,
      ...probabilities.subarray(index * tierCount, (index + 1) * tierCount),
    ]),
  );
  await replaceExport(
    context,
    `artifacts/${target}_rows.csv`,
    csvLine([...columns, 'predicted_tier', ...chances]) + lines.join(''),
  );
}
