// The part of `train` that fits and tests the views, the top five and the breakouts.
import type { Context } from '../../../engine/context.ts';
import { mlflowModelFiles, mlflowRegressorFiles } from '../../../ml/export/mlmodel.ts';
import { median } from '../../../ml/quantile/quantile.ts';
import { saveModel } from '../../../ml/saved-model.ts';
import { metricsOf, noExport, progressBar, type Trained, type Trial } from '../../../ml/trials.ts';
import { periodOf, planWalkForward } from '../../../ml/walk-forward.ts';
import { maxIntervalDays } from '../silver/measuring.ts';
import { type Backtest, backtest } from './backtest.ts';
import { breakoutFloor } from './breakouts.ts';
import { logisticSettings, videoCandidates } from './fit.ts';
import { readHistory } from './history.ts';
import type { ViewsReport } from './report.ts';
import { baselineNames } from './scores.ts';
import { dayName, type Source } from './source.ts';
import { videoInputs } from './video-views.ts';
import { verdictsOf } from './words.ts';

interface TrainedViews {
  report: ViewsReport;
  trained: Trained[];
}

/** Undefined while too few horizons have been measured. */
export async function trainViews(
  context: Context,
  source: Source,
  { runId, seed, horizon }: { runId: string; seed: number; horizon: number },
): Promise<TrainedViews | undefined> {
  const { isChart } = source;
  const history = await readHistory(source, horizon);
  const labelled = history.acts.filter((act) => act.in_top_five !== null);
  const plan = planWalkForward([...new Set(labelled.map(({ day }) => day))], horizon + fetchIntervalOf(source));
  if (!plan) return undefined;

  const onFit = progressBar(context.log, 'views models', isChart ? 2 : videoCandidates.length + 1);
  const tested = await backtest(history, plan, { horizon, isChart, seed, onFit });
  const { forecaster, final, validation, results } = tested;
  const viewsFiles = forecaster.videoModel ? mlflowRegressorFiles(forecaster.videoModel, 'expected_views') : {};
  const topFiveFiles = mlflowModelFiles(forecaster.topFive, 'top_five');
  const report: ViewsReport = {
    run_id: runId,
    as_of: dayName(source.days.at(-1)!),
    rows: history.videos.filter(({ actual }) => actual !== null).length,
    artists: new Set(labelled.map(({ artist }) => artist)).size,
    selected: forecaster.name,
    model_path: await saveModel(context.store, 'views', forecaster, viewsFiles),
    top_five_model_path: await saveModel(context.store, 'top_five', forecaster.topFive, topFiveFiles),
    is_chart: isChart,
    verdicts: verdictsOf(final, isChart),
    folds: plan.folds.map(periodOf),
    final_period: periodOf(plan.final),
    ...final,
    results,
    validation,
    breakouts: {
      floor: breakoutFloor(horizon),
      rule: forecaster.breakouts?.rule ?? null,
      results: tested.breakoutResults,
    },
  };
  const shared = { horizon_days: horizon, seed };
  const topFiveReport = { ...report, selected: 'LogisticRegression', model_path: report.top_five_model_path };
  return {
    report,
    trained: [
      { target: 'views', report, trials: viewsTrials(tested, shared, () => viewsFiles) },
      { target: 'top_five', report: topFiveReport, trials: topFiveTrials(tested, shared, () => topFiveFiles) },
    ],
  };
}

/** An outcome is known at the first fetch after its horizon, so tests must begin that much later than training ends. */
function fetchIntervalOf({ days }: Source): number {
  const gaps = days.slice(1).map((day, index) => day - days[index]!);
  return gaps.length === 0 ? 1 : Math.min(maxIntervalDays, Math.ceil(median(gaps)));
}

function viewsTrials(
  { results, final, forecaster }: Backtest,
  shared: Trial['params'],
  exports: Trial['exports'],
): Trial[] {
  const models = results.map((result): Trial => {
    const { learner } = videoCandidates.find(({ name }) => name === result.model)!;
    const settings = learner ? { ...learner, features: videoInputs.features.join(',') } : { model_type: 'rule' };
    const isChosen = result.model === forecaster.name;
    const coverage = isChosen ? { video_coverage: final.videos?.coverage, act_coverage: final.acts?.coverage } : {};
    return {
      model: result.model,
      params: { ...settings, uploads: result.uploads, ...shared },
      metrics: { ...metricsOf({ ...result, ...coverage }), ...metricsOf(result.validation, 'validation_') },
      exports: isChosen ? exports : noExport,
    };
  });
  const baselines = baselineNames.map((model) => ({
    model,
    params: { model_type: 'baseline', ...shared },
    metrics: metricsOf({ video_wape: final.videos?.baselines[model], act_wape: final.acts?.baselines[model] }),
    exports: noExport,
  }));
  return [...models, ...baselines];
}

function topFiveTrials(
  { final, validation, forecaster }: Backtest,
  shared: Trial['params'],
  exports: Trial['exports'],
): Trial[] {
  const model = {
    model: 'LogisticRegression',
    params: {
      model_type: 'logreg',
      reg_param: logisticSettings.regParam,
      features: forecaster.topFive.features.join(','),
      ...shared,
    },
    metrics: { ...metricsOf(final.top_five ?? {}), ...metricsOf(validation.top_five ?? {}, 'validation_') },
    exports,
  };
  const baselines = baselineNames.map((name) => ({
    model: name,
    params: { model_type: 'baseline', ...shared },
    metrics: metricsOf({ precision_at_5: final.top_five?.baselines[name] }),
    exports: noExport,
  }));
  return [model, ...baselines];
}
