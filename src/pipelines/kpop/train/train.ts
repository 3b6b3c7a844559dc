import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import type { Context } from '../../../engine/context.ts';
import type { TrackedRun } from '../../../ml/mlflow/server.ts';
import { track, type Tracking } from '../../../ml/mlflow/track.ts';
import type { Language } from '../../../runtime/language.ts';
import { countVideos, spaced } from '../forecast/history.ts';
import { openSource } from '../forecast/source.ts';
import { trainViews } from '../forecast/train.ts';
import { defineArtistDays } from '../gold/history.ts';
import type { ParetoReport } from '../tiers/reports.ts';
import { trainForecast } from '../tiers/train-next.ts';
import { minRows, trainTier } from '../tiers/train-today.ts';
import { TooLittleData, trainDefaults, type TrainOptions } from './options.ts';
import { type ForecastReport, reportKeys } from './reports.ts';
import { recordRun, type Run } from './runs.ts';

export interface TrainResult {
  run_id: string;
  tier: ParetoReport | null;
  forecast: ForecastReport | null;
  /** Why there is no forecast, where one was asked for. */
  forecast_waiting: string | null;
  /** The same in any language. Being a function, it is no part of the JSON. */
  whyWaiting?: (language: Language) => string;
  mlflow: Tracking | null;
}

const experiment = 'train_pareto';
/** The name of a target's report among an MLflow run's artifacts. */
const reportArtifacts: Record<string, string> = {
  tier: 'pareto.json',
  forecast: 'forecast.json',
  views: 'views.json',
  top_five: 'views.json',
};
/** Gold's growth rates for one day cost a pass over 60 days of every video, so a large lake gives fewer days. */
const maxTierVideoDays = 300_000;

export async function runTrain(context: Context, options: Partial<TrainOptions> = {}): Promise<TrainResult> {
  const {
    target = trainDefaults.target,
    horizon = trainDefaults.horizon,
    models = trainDefaults.models,
    seed = trainDefaults.seed,
    mlflow = trainDefaults.mlflow,
    exportRows = false,
  } = options;
  const startedAt = context.now();
  const threads = Number(options.threads ?? context.env.PIPELINE_THREADS) || availableParallelism();
  const source = await openSource(context);
  const tierDays = maxTierVideoDays / (await countVideos(source));
  const artistDays = await defineArtistDays(context, { pick: (days) => spaced(days, tierDays) });
  if (artistDays.days.length === 0)
    throw new TooLittleData(
      `There is nothing to train on in ${context.store.locate('')}: it needs at least ${minRows} rows, one per artist and day. Start with \`pipeline run\`.`,
    );
  const training = { runId: randomBytes(4).toString('hex'), artistDays, models, seed, threads, exportRows };

  const tier = target === 'forecast' ? undefined : await trainTier(context, training);
  if (tier && 'waiting' in tier) throw new TooLittleData(tier.waiting('en'));
  const attempt =
    target === 'tier'
      ? undefined
      : await trainForecast(context, training, { horizonDays: horizon, isChart: source.isChart });
  const [next, waiting] = attempt && 'waiting' in attempt ? [undefined, attempt.waiting] : [attempt, undefined];
  if (waiting && !tier) throw new TooLittleData(waiting('en'));

  const views = next && (await trainViews(context, source, { runId: training.runId, seed, horizon }));
  const forecast = next && { ...next, report: { ...next.report, views: views?.report ?? null } };

  const trained = [tier, forecast, ...(views?.trained ?? [])].filter((done) => done !== undefined);
  const run = { id: training.runId, startedAt, tableVersions: artistDays.versions, trained };
  await recordRun(context, run);
  // The commit point. Each report names a model that is already stored and never changes, so a reader finds a matching
  // pair wherever this run is killed and whichever of two runs writes last.
  if (tier) await context.store.replace(reportKeys.tier, `${JSON.stringify(tier.report, null, 2)}\n`);
  if (forecast) await context.store.replace(reportKeys.forecast, `${JSON.stringify(forecast.report, null, 2)}\n`);
  return {
    run_id: run.id,
    tier: tier?.report ?? null,
    forecast: forecast?.report ?? null,
    forecast_waiting: waiting?.('en') ?? null,
    whyWaiting: waiting,
    mlflow: mlflow ? await track(context, experiment, trackedRuns(run, context.now())) : null,
  };
}

/** An MLflow run for each model tried. */
function trackedRuns({ id, startedAt, tableVersions, trained }: Run, endedAt: number): TrackedRun[] {
  const asText = (values: object, prefix = ''): Record<string, string> =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, String(value)]));
  return trained.flatMap(({ target, report, trials }) =>
    trials.map(({ model, params, metrics, exports }) => ({
      name: target === 'tier' ? model : `${target}-${model}`,
      startedAt,
      endedAt,
      params: asText(params),
      metrics,
      tags: {
        ...asText({ train_run: id, target, as_of: report.as_of, selected: model === report.selected }),
        ...asText(tableVersions, 'table_version.'),
      },
      artifacts: {
        ...Object.fromEntries(Object.entries(exports()).map(([name, content]) => [`model/${name}`, content])),
        [reportArtifacts[target]!]: JSON.stringify(report, null, 2),
      },
    })),
  );
}
