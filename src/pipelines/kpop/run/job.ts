// The whole of `pipeline run`: fetch, bronze and silver, and then what is made from silver.
import { type Context, inScope } from '../../../engine/context.ts';
import { UnusableModel } from '../../../ml/saved-model.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { together } from '../../../runtime/parallel.ts';
import { displayName, loadNames } from '../artists/display.ts';
import { type BronzeOptions, type BronzeResult, runBronze } from '../bronze/bronze.ts';
import type { ActRow, Chart } from '../chart/standings.ts';
import type { FetchOptions } from '../fetch/options.ts';
import type { FetchResult } from '../fetch/result.ts';
import type { Answer } from '../forecast/answer.ts';
import { storeForecast } from '../forecast/store.ts';
import { type GoldOptions, type GoldResult, runGold } from '../gold/gold.ts';
import type { ReleasesNow } from '../release/post.ts';
import { runSilver, type SilverOptions, type SilverResult } from '../silver/silver.ts';
import { isTrainingDue, TooLittleData, type TrainOptions } from '../train/options.ts';
import type { TrainResult } from '../train/train.ts';

/** Each step's own options. */
export interface Job {
  /** Left out when there is nothing to fetch. */
  fetch?: FetchOptions;
  bronze?: BronzeOptions;
  silver?: SilverOptions;
  gold?: GoldOptions;
  train?: Partial<TrainOptions>;
  /** `weekly` is a project's: when its model is a week old. */
  trains?: 'now' | 'weekly';
  withChart?: boolean;
}

interface Training {
  /** Null where it failed, or had too little data. */
  result: TrainResult | null;
  failure?: PipelineError;
}

/** A step that did not run is absent: after a dry run, all but the fetch. */
export interface JobResult {
  fetch: FetchResult | null;
  bronze?: BronzeResult;
  silver?: SilverResult;
  gold?: GoldResult;
  chart?: Chart<ActRow>;
  training?: Training;
  forecast?: Answer;
  releases?: ReleasesNow;
}

const stepNames = ['fetch', 'bronze', 'silver', 'gold'] as const;

function step<Result>(
  context: Context,
  name: (typeof stepNames)[number],
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const count = stepNames.length;
  context.log.progress(name, stepNames.indexOf(name), count);
  return inScope(context, work).finally(() => context.log.progress(name, count, count));
}

/** What an incomplete fetch brought still goes on. Steps that not every run has are loaded only when they are needed. */
async function collect(context: Context, { fetch: source, bronze = {}, silver = {} }: Job): Promise<JobResult> {
  const fetch = source
    ? await step(context, 'fetch', async (context) => (await import('../fetch/fetch.ts')).runFetch(context, source))
    : null;
  if (fetch?.dry_run) return { fetch };
  return {
    fetch,
    bronze: await step(context, 'bronze', (context) => runBronze(context, bronze)),
    silver: await step(context, 'silver', (context) => runSilver(context, silver)),
  };
}

export async function runJob(context: Context, job: Job): Promise<JobResult> {
  const collected = await collect(context, job);
  if (!collected.silver) return collected;
  const artists = job.bronze?.artists;
  const trains = job.trains === 'now' || (job.trains === 'weekly' && (await isTrainingDue(context)));
  // These need only silver, so they share the cores. The forecast waits if a new model is coming.
  const looksBack = job.gold?.asOf ?? job.gold?.period;
  const [gold, chart, forecast] = await context.local.withCores(looksBack ? 'all' : 'half', () =>
    together(
      step(context, 'gold', (context) => runGold(context, job.gold ?? {})),
      job.withChart ? inScope(context, chartOfTheDay) : undefined,
      trains ? undefined : forecastToday(context, artists, { again: false }),
    ),
  );
  if (!trains) return { ...collected, gold, chart, forecast };

  const training = await train(context, job);
  const again = job.trains === 'now' || training.result !== null;
  return { ...collected, gold, chart, training, forecast: await forecastToday(context, artists, { again }) };
}

/** The hourly run. Gold, the models and the forecast go by whole days, so they are left to the daily one. */
export async function followReleases(context: Context, job: Job): Promise<JobResult> {
  const collected = await collect(context, { ...job, silver: { ...job.silver, isHourly: true } });
  if (!collected.silver) return collected;
  const { releasesNow } = await import('../release/post.ts');
  return { ...collected, releases: await releasesNow({ ...context, engine: context.local }) };
}

/** Without the surges, which read two months where the chart reads two days. */
async function chartOfTheDay(context: Context): Promise<Chart<ActRow>> {
  const { measurePeriod, openChartSource } = await import('../chart/source.ts');
  const { rankActs } = await import('../chart/chart.ts');
  return rankActs(context, await measurePeriod(context, await openChartSource(context), 1));
}

/** Gold is committed by now, so a failure is returned, to be reported after the ranking instead of hiding it. */
async function train(context: Context, job: Job): Promise<Training> {
  const { runTrain } = await import('../train/train.ts');
  try {
    return { result: await runTrain(context, job.train ?? {}) };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    // A new project's weekly training has too few days at first. That is an error only with --train.
    if (error instanceof TooLittleData && job.trains === 'weekly') return { result: null };
    return { result: null, failure: error };
  }
}

/** A damaged model costs the day its forecast, but must not fail the job that collects the data. */
async function forecastToday(
  context: Context,
  artists: string | undefined,
  { again }: { again: boolean },
): Promise<Answer | undefined> {
  const stored = await storeForecast(context, { again }).catch((error: unknown) => {
    if (!(error instanceof UnusableModel)) throw error;
    context.log.warn(`No forecast was stored. ${error.message}`);
  });
  if (!stored) return undefined;
  const { answerOf } = await import('../forecast/answer.ts');
  const dictionary = await loadNames(context, artists);
  return answerOf(stored, (artist) => displayName(dictionary, artist, context.language), context.language);
}
