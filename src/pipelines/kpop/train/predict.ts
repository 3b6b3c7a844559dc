import type { Context } from '../../../engine/context.ts';
import { forecast } from '../../../ml/backtest.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { loadModel } from '../../../ml/saved-model.ts';
import { defineArtistDays } from '../gold/history.ts';
import { forecastFeatures, tierCount } from './features.ts';
import type { SavedForecast } from './forecast.ts';
import { reasonsFor, type Reason } from './reasons.ts';
import { readForecast, type ForecastReport } from './reports.ts';
import { readLatestRows } from './rows.ts';

export interface Prediction {
  artist: string;
  /** Today's tier, as in gold. */
  tier: number;
  /** The tier by what the artist will gain over the horizon. */
  predicted_tier: number;
  /** Of Tiers 1 to 4. */
  probabilities: number[];
  /** Now in Tier 3 or 4, and forecast higher. */
  breakout: boolean;
  reasons: Reason[];
}

export interface Forecast {
  /** The last day of the data, which may be later than the model's. */
  as_of: string;
  report: ForecastReport;
  /** By the chance of Tier 1, highest first. */
  predictions: Prediction[];
}

const highestBreakoutTier = 3;

/** The saved forecaster, applied to the lake's latest day. Undefined until a forecast has been trained. */
export async function loadPredictions(context: Context): Promise<Forecast | undefined> {
  const report = await readForecast(context.store);
  if (!report) return undefined;
  const { forecaster, horizonDays } = await loadModel<SavedForecast>(context.store, report.model_path);
  const rows = await readLatestRows(
    context.engine,
    await defineArtistDays(context, { lastDayOnly: true }),
    horizonDays,
  );
  const data = featuresOf(forecastFeatures, rows);
  const { labels, probabilities } = forecast(forecaster, data);
  const reasons = reasonsFor(forecaster, rows, data, horizonDays);
  const predictions = rows.map(({ artist, tier }, row) => ({
    artist,
    tier,
    predicted_tier: labels[row]! + 1,
    probabilities: [...probabilities.subarray(row * tierCount, (row + 1) * tierCount)],
    breakout: tier >= highestBreakoutTier && labels[row]! + 1 < tier,
    reasons: reasons[row]!,
  }));
  // The rows come by their recent gain, which so decides between equal chances.
  predictions.sort((a, b) => b.probabilities[0]! - a.probabilities[0]!);
  return { as_of: rows[0]?.as_of ?? report.as_of, report, predictions };
}
