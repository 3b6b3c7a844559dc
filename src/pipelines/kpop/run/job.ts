import { EmptyDryRun } from '../../../alerts/alert.ts';
import { type Context, inScope } from '../../../engine/context.ts';
import { UnusableModel } from '../../../ml/saved-model.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { together } from '../../../runtime/parallel.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { type BronzeOptions, type BronzeResult, runBronze } from '../bronze/bronze.ts';
import type { FetchResult } from '../fetch/result.ts';
import type { Answer } from '../forecast/answer.ts';
import { storeForecast } from '../forecast/store.ts';
import { type GoldOptions, type GoldResult, runGold } from '../gold/gold.ts';
import { runSilver, type SilverOptions, type SilverResult } from '../silver/silver.ts';
import { isTrainingDue, TooLittleData, type TrainOptions } from '../train/options.ts';
import type { TrainResult } from '../train/train.ts';
import { type FetchOptions, nothingToFetch, wantsFetch } from '../fetch/options.ts';

export type RunOptions = FetchOptions & BronzeOptions & SilverOptions & GoldOptions;

export interface RunResult {
  fetch: FetchResult | null;
  /** Null after a dry run. */
  tables: { bronze: BronzeResult; silver: SilverResult; gold: GoldResult } | null;
}

/**
 * Fetch, if the options name a source, then bronze, silver and gold. What an incomplete fetch brought still goes on.
 * `besideGold` is other work that needs only silver, and so shares the cores with gold.
 */
export async function runKpop(
  context: Context,
  options: RunOptions,
  besideGold?: () => Promise<void>,
): Promise<RunResult> {
  const step = <Result>(name: string, index: number, work: (context: Context) => Promise<Result>): Promise<Result> => {
    context.log.progress(name, index, 4);
    return inScope(context, work).finally(() => context.log.progress(name, 4, 4));
  };
  const fetch = wantsFetch(options) ? await step('fetch', 0, (context) => fetchVideos(context, options)) : null;
  if (fetch?.dry_run) return { fetch, tables: null };
  const bronze = await step('bronze', 1, (context) => runBronze(context, options));
  const silver = await step('silver', 2, (context) => runSilver(context, options));
  const [gold] = await step('gold', 3, (context) => together(runGold(context, options), besideGold?.()));
  return { fetch, tables: { bronze, silver, gold } };
}

/** Loaded only when needed, since it brings in the HTTP client. */
async function fetchVideos(context: Context, options: FetchOptions): Promise<FetchResult> {
  const { runFetch } = await import('../fetch/fetch.ts');
  return runFetch(context, options);
}

// The whole of `pipeline run`: the tables, then training if it is asked for or due, then the day's stored forecast.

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
  const { landDemoData, storePastForecasts } = await import('../demo/lake.ts');
  await landDemoData(context);
  const result = await runJob(context, { train: true, models: demoModels });
  await storePastForecasts(context);
  return result;
}

/** Gold is committed by now, so a failure is returned, to be reported after the ranking instead of hiding it. */
async function train(context: Context, options: JobOptions): Promise<Training> {
  const { runTrain } = await import('../train/train.ts');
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
  const { answerOf } = await import('../forecast/answer.ts');
  const dictionary = await loadNames(context, artists);
  return answerOf(stored, (artist) => displayName(dictionary, artist));
}
