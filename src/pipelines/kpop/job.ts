// The whole of `pipeline run`: the tables, then training if it is asked for or due, then the day's stored forecast.
import { EmptyDryRun } from '../../alerts/empty-dry-run.ts';
import type { Context } from '../../engine/context.ts';
import { UnusableModel } from '../../ml/saved-model.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { displayName } from './artists/display.ts';
import { loadNames } from './artists/kept-names.ts';
import { nothingToFetch, wantsFetch } from './fetch/options.ts';
import type { Answer } from './forecast/answer.ts';
import { storeForecast } from './forecast/store.ts';
import { runKpop, type RunOptions, type RunResult } from './run.ts';
import { TooLittleData, type TrainOptions } from './train/options.ts';
import { isTrainingDue } from './train/schedule.ts';
import type { TrainResult } from './train/train.ts';

export interface JobOptions extends RunOptions, Partial<TrainOptions> {
  train?: boolean;
  /** In a project: train when the model is a week old. */
  retrain?: boolean;
}

interface Training {
  /** Null where it failed, or had too little data. */
  result: TrainResult | null;
  failure?: PipelineError;
}

export interface JobResult extends RunResult {
  /** Absent unless it was asked for or due. */
  training?: Training;
  /** Absent unless this run stored one. */
  forecast?: Answer;
}

export async function runJob(context: Context, options: JobOptions): Promise<JobResult> {
  if (options.dryRun && !wantsFetch(options)) throw new EmptyDryRun(nothingToFetch, { fetch: null });
  const trains = options.train || (options.retrain && !options.dryRun && (await isTrainingDue(context)));
  if (!trains) {
    // With no new model to wait for, the forecast is made while gold runs.
    let forecast: Answer | undefined;
    const run = await runKpop(context, options, async () => {
      forecast = await forecastToday(context, options, { again: false });
    });
    return { ...run, forecast };
  }

  const run = await runKpop(context, options);
  if (!run.tables) return run;
  const training = await train(context, options);
  const again = Boolean(options.train || training.result);
  return { ...run, training, forecast: await forecastToday(context, options, { again }) };
}

/** The quick ones. `train` on the demo's lake tries them all. */
const demoModels = ['LogisticRegression', 'LogisticRegression-lean', 'RandomForest-lean'];

/** Fills the demo's lake: generated rows, the tables, trained models and some weeks of stored forecasts. */
export async function runDemoJob(context: Context): Promise<JobResult> {
  const { landDemoData, storePastForecasts } = await import('./demo-lake.ts');
  await landDemoData(context);
  const result = await runJob(context, { train: true, models: demoModels });
  await storePastForecasts(context);
  return result;
}

/** Gold is committed by now, so a failure is returned, to be reported after the ranking instead of hiding it. */
async function train(context: Context, options: JobOptions): Promise<Training> {
  const { runTrain } = await import('./train/train.ts');
  try {
    return { result: await runTrain(context, options) };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    // A new project's weekly training has too few days at first. That is an error only with --train.
    if (error instanceof TooLittleData && !options.train) return { result: null };
    return { result: null, failure: error };
  }
}

/** A damaged model costs the day its forecast, but must not fail the job that collects the data. */
async function forecastToday(
  context: Context,
  { artists }: JobOptions,
  { again }: { again: boolean },
): Promise<Answer | undefined> {
  const stored = await storeForecast(context, { again }).catch((error: unknown) => {
    if (!(error instanceof UnusableModel)) throw error;
    context.log.warn(`No forecast was stored. ${error.message}`);
  });
  if (!stored) return undefined;
  // Loaded only now, so that a run with nothing new does not pay for it.
  const { answerOf } = await import('./forecast/answer.ts');
  const dictionary = await loadNames(context, artists);
  return answerOf(stored, (artist) => displayName(dictionary, artist));
}
