import type { Context } from '../../../engine/context.ts';
import {
  backtest,
  fitContender,
  forecast,
  nameOf,
  type Backtest,
  type Forecaster,
  type History,
} from '../../../ml/backtest.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { saveModel } from '../../../ml/saved-model.ts';
import { labelledDaysNeeded, planWalkForward, type Fold } from '../../../ml/walk-forward.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { candidatesFor } from './candidates.ts';
import { exportRows } from './export-rows.ts';
import { forecastFeatures, tierCount } from './features.ts';
import type { ForecastReport, Period } from './reports.ts';
import { countArtists, readLabelledRows, type LabelledRow } from './rows.ts';
import { exporterOf, metricsOf, paramsOf, progressBar, type Trained, type Training, type Trial } from './trial.ts';

export interface SavedForecast {
  name: string;
  forecaster: Forecaster;
  horizonDays: number;
}

export interface Waiting {
  /** Why there is no forecast yet, and how much more it needs. */
  waiting: string;
}

function historyOf(rows: readonly LabelledRow[]): History {
  return {
    ...featuresOf(forecastFeatures, rows),
    labels: Uint8Array.from(rows, (row) => row.next_tier - 1),
    classes: tierCount,
    days: Int32Array.from(rows, (row) => Date.parse(row.as_of) / dayMs),
    outcomes: Float64Array.from(rows, (row) => row.next_gain),
    lastClass: 'tier_period',
    lastAmount: 'gain_period',
  };
}

export async function trainForecast(
  context: Context,
  training: Training,
  horizonDays: number,
): Promise<Trained<ForecastReport> | Waiting> {
  const { days } = training.artistDays;
  const rows = await readLabelledRows(context.engine, training.artistDays, horizonDays);
  const history = historyOf(rows);
  const labelledDays = [...new Set(history.days)];
  const plan = planWalkForward(labelledDays, horizonDays);
  if (!plan) return { waiting: whyWaiting(days.length, labelledDays.length, horizonDays) };

  const candidates = candidatesFor('forecast', training.models);
  // The two baselines and the last fit are steps too.
  const onFit = progressBar(context.log, 'forecast models', candidates.length + 3);
  const tested = await backtest(candidates, history, plan, { ...training, onFit });
  const { results, baselines, selected } = tested;
  // The scores are settled, so the model that will be used may now learn from every day.
  const forecaster = await fitContender(selected, history, training);
  onFit();
  if (training.exportRows) {
    const columns = ['artist', 'as_of', ...forecastFeatures, 'next_gain', 'next_tier'] as const;
    await exportRows(context, 'forecast', columns, rows, forecast(forecaster, history));
  }
  const noExport = (): Record<string, never> => ({});
  const exports =
    typeof selected !== 'string' && 'predictor' in forecaster ? exporterOf(selected, forecaster) : noExport;

  const trials = [...results, ...baselines].map((result, index): Trial => {
    const candidate = candidates[index];
    return {
      model: result.model,
      params: {
        ...(candidate ? paramsOf(candidate, training) : { model_type: 'baseline' }),
        horizon_days: horizonDays,
      },
      metrics: { ...metricsOf(result), ...metricsOf(result.validation, 'validation_') },
      exports: candidate === selected ? exports : noExport,
    };
  });
  const saved: SavedForecast = { name: nameOf(selected), forecaster, horizonDays };
  const report = {
    run_id: training.runId,
    as_of: days.at(-1)!,
    rows: rows.length,
    artists: countArtists(rows),
    selected: saved.name,
    model_path: await saveModel(context.store, 'forecast', saved, exports()),
    horizon_days: horizonDays,
    beats_baselines: typeof selected !== 'string',
    verdict: verdictOf(tested),
    folds: plan.folds.map(periodOf),
    final_period: periodOf(plan.final),
    results,
    baselines,
  };
  return { target: 'forecast', report, trials };
}

function whyWaiting(days: number, labelledDays: number, horizonDays: number): string {
  const needed = labelledDaysNeeded(horizonDays) + horizonDays;
  const found =
    days < needed ? `there are only ${days}` : `only ${labelledDays} of the ${days} here are followed by any gain`;
  return `The forecast waits for a longer history: testing a ${horizonDays}-day horizon needs ${needed} days of fetches, and ${found}. Keep fetching daily${horizonDays > 1 ? ', or pass a shorter --horizon' : ''}.`;
}

function verdictOf({ results, baselines, selected }: Backtest): string {
  if (typeof selected === 'string') {
    return `No model beat both baselines on the earlier folds, so the forecast uses the better baseline, ${selected}.`;
  }
  const chosen = results.find(({ model }) => model === selected.name)!;
  const rival = baselines.toSorted((a, b) => b.f1 - a.f1)[0]!;
  const outcome = chosen.f1 > rival.f1 ? 'It also beat' : 'Treat it with caution: it did not beat';
  return `${chosen.model} beat both baselines on the earlier folds. ${outcome} ${rival.model} in the final period (F1 ${chosen.f1.toFixed(3)} against ${rival.f1.toFixed(3)}).`;
}

function periodOf({ trainUntil, testFrom, testUntil }: Fold): Period {
  return {
    train_until: dayOf(trainUntil * dayMs),
    test_from: dayOf(testFrom * dayMs),
    test_until: dayOf(testUntil * dayMs),
  };
}
