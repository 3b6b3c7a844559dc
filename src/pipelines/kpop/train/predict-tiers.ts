import type { Context } from '../../../engine/context.ts';
import type { Engine } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { forecast } from '../../../ml/backtest.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { loadModel } from '../../../ml/saved-model.ts';
import type { Answer } from '../forecast/answer.ts';
import { type Cutoffs, tierOf } from '../gold/features.ts';
import { defineArtistDays } from '../gold/history.ts';
import { goldState, silverMark } from '../gold/state.ts';
import { dailyState, needsMigration } from '../silver/state.ts';
import { dailyTable, goldTable } from '../tables.ts';
import { allFeatures, tierCount } from './features.ts';
import type { SavedForecast } from './forecast.ts';
import { type Reason, reasonsFor } from './reasons.ts';
import type { ForecastReport } from './reports.ts';
import { hasMeasurements, readLatestRows, readTierRows, type RowInputs } from './rows.ts';

export interface TierPrediction {
  /** Today's tier, as in gold. */
  tier: number;
  /** The tier among the measured acts by what it will gain over the horizon. Null for one that is not measured. */
  predicted_tier: number | null;
  /** Of Tiers 1 to 4. Null without a trained model too. */
  probabilities: number[] | null;
  reasons: Reason[];
}

type NextTier = Omit<TierPrediction, 'tier'>;

/** By artist. Without a trained model, the next tier follows from the expected views. */
export async function predictTiers(
  context: Context,
  report: ForecastReport | null,
  answer: Answer,
): Promise<Map<string, TierPrediction>> {
  const inputs = await defineDay(context, answer.as_of);
  const next = report
    ? await byModel(context, report, inputs, answer)
    : await byExpectedViews(context.engine, answer, inputs.cutoffs);
  const none: NextTier = { predicted_tier: null, probabilities: null, reasons: [] };
  const today = await readTierRows(context.engine, inputs.artistDays);
  return new Map(today.map(({ artist, tier }) => [artist, { tier, ...(next.get(artist) ?? none) }]));
}

/** The artists' rows for one day. Gold holds those very rows unless it is behind, or ranks another day or a period. */
async function defineDay(context: Context, day: string): Promise<RowInputs> {
  const { store, engine } = context;
  const [gold, daily] = await Promise.all([openTable(store, goldTable), openTable(store, dailyTable)]);
  const state = goldState(gold);
  if (
    state?.asOf !== day ||
    state.periodDays ||
    state.silver !== silverMark(daily) ||
    needsMigration(dailyState(daily))
  ) {
    return defineArtistDays(context, { pick: () => [day] });
  }
  const params = { day, gold: await scanTable(engine, gold) };
  const artistDays = await engine.view('SELECT *, CAST($day AS DATE) AS as_of FROM {{gold}}', params);
  return { artistDays, daily: await scanTable(engine, daily), cutoffs: state.cutoffs };
}

async function byModel(
  { store, engine }: Context,
  report: ForecastReport,
  inputs: RowInputs,
  { predictions, is_chart: isChart }: Answer,
): Promise<Map<string, NextTier>> {
  const { forecaster, horizonDays, measuredOnly = false } = await loadModel<SavedForecast>(store, report.model_path);
  const rows = await readLatestRows(engine, inputs, { horizonDays, measuredOnly, isChart });
  const data = featuresOf(allFeatures, rows);
  const { labels, probabilities } = forecast(forecaster, data);
  const reasons = reasonsFor(forecaster, rows, data, horizonDays);
  const tiers = new Map<string, NextTier>();
  rows.forEach(({ artist }, row) => {
    const chances = [...probabilities.subarray(row * tierCount, (row + 1) * tierCount)];
    tiers.set(artist, { predicted_tier: labels[row]! + 1, probabilities: chances, reasons: reasons[row]! });
  });
  if (await hasMeasurements(engine, inputs.daily)) {
    for (const { artist, expected_views } of predictions) if (expected_views === null) tiers.delete(artist);
  }
  return tiers;
}

async function byExpectedViews(
  engine: Engine,
  { predictions }: Answer,
  cutoffs: Cutoffs,
): Promise<Map<string, NextTier>> {
  const measured = predictions.filter(({ expected_views }) => expected_views !== null);
  const expected = await engine.load({ artist: 'string', views: 'double' }, [
    measured.map(({ artist, expected_views }) => [artist, expected_views]),
  ]);
  const rows = await engine.query<{ artist: string; tier: number }>(
    `SELECT artist, {{tier}} AS tier
      FROM (SELECT artist, percent_rank() OVER (ORDER BY views) AS percentile FROM {{expected}})`,
    { ...cutoffs, expected, tier: tierOf('percentile') },
  );
  return new Map(rows.map(({ artist, tier }) => [artist, { predicted_tier: tier, probabilities: null, reasons: [] }]));
}
