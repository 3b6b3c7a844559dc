import type { Context } from '../../../engine/context.ts';
import { type DatedDataset, fitContender, holdContest, nameOf } from '../../../ml/backtest.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { type Classifier, classify } from '../../../ml/model.ts';
import { saveModel } from '../../../ml/saved-model.ts';
import {
  exporterOf,
  metricsOf,
  noExport,
  paramsOf,
  progressBar,
  type Trained,
  type Trial,
} from '../../../ml/trials.ts';
import { labelledDaysNeeded, periodOf, planWalkForward } from '../../../ml/walk-forward.ts';
import { dayMs } from '../../../runtime/time.ts';
import { modelsMessages, tierVerdict } from '../messages/models.ts';
import { allFeatures, candidatesFor, forecastFeatures, tierCount } from './features.ts';
import type { NextTierReport } from './reports.ts';
import {
  countArtists,
  exportRows,
  hasMeasurements,
  type LabelledRow,
  readLabelledRows,
  type TierTraining,
  type Waiting,
} from './rows.ts';

export interface SavedForecast {
  name: string;
  forecaster: Classifier;
  horizonDays: number;
  /** Whether it learnt from ranks among the measured acts only. False where absent. */
  measuredOnly?: boolean;
}

function historyOf(rows: readonly LabelledRow[]): DatedDataset {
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
  training: TierTraining,
  { horizonDays, isChart }: { horizonDays: number; isChart: boolean },
): Promise<Trained<NextTierReport> | Waiting> {
  const { days, daily } = training.artistDays;
  const measuredOnly = await hasMeasurements(context.engine, daily);
  const rows = await readLabelledRows(context.engine, training.artistDays, { horizonDays, measuredOnly, isChart });
  const history = historyOf(rows);
  const labelledDays = [...new Set(history.days)];
  const plan = planWalkForward(labelledDays, horizonDays);
  if (!plan) {
    const needed = labelledDaysNeeded(horizonDays) + horizonDays;
    const counts = [horizonDays, needed, days.length, labelledDays.length] as const;
    return { waiting: (language) => modelsMessages[language].train.waiting(...counts) };
  }

  const candidates = candidatesFor('forecast', training.models);
  // The baselines, `commonest-tier` among them, and the last fit are steps too.
  const onFit = progressBar(context.log, 'forecast models', candidates.length + history.rules.length + 2);
  const tested = await holdContest(candidates, history, plan, { ...training, onFit });
  const { results, baselines, selected } = tested;
  // The scores are settled, so the model that will be used may now learn from every day.
  const forecaster = await fitContender(selected, history, training);
  onFit();
  if (training.exportRows) {
    const columns = ['artist', 'as_of', ...forecastFeatures, 'next_gain', 'next_tier'] as const;
    await exportRows(context, 'forecast', columns, rows, classify(forecaster, history));
  }
  const exports =
    typeof selected !== 'string' && 'predictor' in forecaster ? exporterOf(selected, forecaster, 'tier') : noExport;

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
    verdict: tierVerdict({ ...tested, selected: saved.name }, 'en'),
    lead: tested.lead,
    folds: plan.folds.map(periodOf),
    final_period: periodOf(plan.final),
    results,
    baselines,
  };
  return { target: 'forecast', report, trials };
}
