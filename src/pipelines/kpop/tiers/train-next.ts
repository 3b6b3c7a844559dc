import type { Context } from '../../../engine/context.ts';
import {
  backtest,
  type Backtest,
  fitContender,
  forecast,
  type Forecaster,
  type History,
  nameOf,
} from '../../../ml/backtest.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { saveModel } from '../../../ml/saved-model.ts';
import { labelledDaysNeeded, planWalkForward } from '../../../ml/walk-forward.ts';
import { dayMs } from '../../../runtime/time.ts';
import { leadWords } from '../forecast/words.ts';
import { type ForecastReport, periodOf } from '../train/reports.ts';
import {
  exporterOf,
  metricsOf,
  noExport,
  paramsOf,
  progressBar,
  type Trained,
  type Training,
  type Trial,
} from '../train/trial.ts';
import { allFeatures, candidatesFor, forecastFeatures, tierCount } from './features.ts';
import { countArtists, exportRows, hasMeasurements, type LabelledRow, readLabelledRows } from './rows.ts';

export interface SavedForecast {
  name: string;
  forecaster: Forecaster;
  horizonDays: number;
  /** Whether it learnt from ranks among the measured acts only. Absent in format 1. */
  measuredOnly?: boolean;
}

export interface Waiting {
  /** Why there is no forecast yet, and how much more it needs. */
  waiting: string;
}

function historyOf(rows: readonly LabelledRow[]): History {
  return {
    ...featuresOf(allFeatures, rows),
    labels: Uint8Array.from(rows, (row) => row.next_tier - 1),
    classes: tierCount,
    days: Int32Array.from(rows, (row) => Date.parse(row.as_of) / dayMs),
    outcomes: Float64Array.from(rows, (row) => row.next_gain),
    rules: [
      { name: 'same-as-last-period', lastClass: 'tier_period', lastAmount: 'gain_period' },
      { name: 'last-day', lastClass: 'tier_1d', lastAmount: 'gain_1d' },
      { name: 'last-3-days', lastClass: 'tier_3d', lastAmount: 'gain_3d' },
      { name: 'smaller-of-two', lastClass: 'tier_smaller', lastAmount: 'gain_smaller' },
    ],
  };
}

export async function trainForecast(
  context: Context,
  training: Training,
  { horizonDays, isChart }: { horizonDays: number; isChart: boolean },
): Promise<Trained<ForecastReport> | Waiting> {
  const { days, daily } = training.artistDays;
  const measuredOnly = await hasMeasurements(context.engine, daily);
  const rows = await readLabelledRows(context.engine, training.artistDays, { horizonDays, measuredOnly, isChart });
  const history = historyOf(rows);
  const labelledDays = [...new Set(history.days)];
  const plan = planWalkForward(labelledDays, horizonDays);
  if (!plan) return { waiting: whyWaiting(days.length, labelledDays.length, horizonDays) };

  const candidates = candidatesFor('forecast', training.models);
  // The baselines, `commonest-tier` among them, and the last fit are steps too.
  const onFit = progressBar(context.log, 'forecast models', candidates.length + history.rules.length + 2);
  const tested = await backtest(candidates, history, plan, { ...training, onFit });
  const { results, baselines, selected } = tested;
  // The scores are settled, so the model that will be used may now learn from every day.
  const forecaster = await fitContender(selected, history, training);
  onFit();
  if (training.exportRows) {
    const columns = ['artist', 'as_of', ...forecastFeatures, 'next_gain', 'next_tier'] as const;
    await exportRows(context, 'forecast', columns, rows, forecast(forecaster, history));
  }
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
  const saved: SavedForecast = { name: nameOf(selected), forecaster, horizonDays, measuredOnly };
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
    lead: tested.lead,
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
    days < needed
      ? `there are only ${days}`
      : `only ${labelledDays} of the ${days} here are followed by a measured gain`;
  return `The trained forecast waits for a longer history, and until then \`predict\` uses an untested rule: testing a ${horizonDays}-day horizon needs ${needed} days of fetches, and ${found}. Keep fetching daily${horizonDays > 1 ? ', or pass a shorter --horizon' : ''}.`;
}

function verdictOf({ results, baselines, selected, rival, lead }: Backtest): string {
  if (typeof selected === 'string') {
    return `No model beat every baseline on the earlier folds, so the tier forecast uses the best baseline, ${selected}.`;
  }
  const f1Of = (name: string): string => [...results, ...baselines].find(({ model }) => model === name)!.f1.toFixed(3);
  return `${selected.name} beat every baseline on the earlier folds. In the final period its F1 was ${f1Of(selected.name)}, against ${f1Of(rival)} for ${rival}: ${leadWords(lead)}.`;
}
