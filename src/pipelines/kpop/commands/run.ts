import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { UnusableModel } from '../../../ml/saved-model.ts';
import { failureOf } from '../fetch/result.ts';
import { storeForecast } from '../forecast/store.ts';
import { runKpop, type RunOptions } from '../run.ts';
import { TooLittleData, type TrainOptions } from '../train/options.ts';
import { isTrainingDue } from '../train/schedule.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { addFetchOptions, describeFetch } from './fetch-options.ts';
import { addBronzeOptions, addGoldOptions, addSilverOptions } from './step-options.ts';
import {
  bronzeFailure,
  describeBronze,
  describeGold,
  describeRanking,
  describeSilver,
  goldJson,
} from './step-output.ts';
import type { Outcome, Perform } from '../../../terminal/command.ts';
import { addTrainOptions, describeTrain, summariseTrain } from './train-options.ts';

interface Options extends RunOptions, Partial<TrainOptions> {
  top: number;
  train?: boolean;
  /** In a project: train when the model is a week old. */
  retrain?: boolean;
  verbose?: boolean;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--train', 'train the models too')
    .option('--rebuild', 'apply the artist dictionary and the window settings to old rows too');
  addFetchOptions(command);
  addBronzeOptions(command.optionsGroup('Bronze:'));
  addSilverOptions(command.optionsGroup('Silver:'));
  addGoldOptions(command.optionsGroup('Gold:'));
  addTrainOptions(command.optionsGroup('With --train:'));
  addExamples(command, ['run --query NewJeans --trending --refresh --dry-run', 'run --period 30d']);
  perform<Options>(command, run);
}

/** The quick ones. `train` on the demo's lake tries them all. */
const demoModels = ['LogisticRegression', 'LogisticRegression-lean', 'RandomForest-lean'];

export async function runDemo(context: Context): Promise<Outcome> {
  const [{ landDemoData, storePastForecasts }, { forecastOutcome }] = await Promise.all([
    import('../demo-lake.ts'),
    import('./predict.ts'),
  ]);
  await landDemoData(context);
  const { json, steps, ranking, failure } = await runSteps(context, { top: 10, train: true, models: demoModels });
  await storePastForecasts(context);
  const forecast = await forecastOutcome(context, { top: 8 });
  return { json: { ...json, forecast: forecast.json }, text: [forecast.text, ranking, steps].join('\n\n'), failure };
}

async function run(context: Context, options: Options): Promise<Outcome> {
  const { json, steps, answer, ranking, failure } = await runSteps(context, options);
  const sections = options.train ? [answer, ranking, steps] : [steps, answer, ranking];
  return { json, text: sections.filter(Boolean).join('\n\n'), failure };
}

interface Sections extends Omit<Outcome, 'text'> {
  steps: string;
  answer?: string;
  ranking?: string;
}

async function runSteps(context: Context, options: Options): Promise<Sections> {
  const trains = options.train || (options.retrain && !options.dryRun && (await isTrainingDue(context)));
  let stored: Outcome | undefined;
  const storeNow = async (): Promise<void> => void (stored = await forecast(context, options));
  // A new model comes before the day's forecast. Otherwise the forecast need not wait for gold.
  const { fetch, tables } = await runKpop(context, options, trains ? undefined : storeNow);
  const fetched = fetch ? [describeFetch(context, fetch)] : [];
  if (!tables) return { json: { fetch }, steps: fetched.join('') };

  const { bronze, silver, gold } = tables;
  const trained = trains ? await train(context, options) : undefined;
  stored ??= await forecast(context, options, options.train || Boolean(trained?.text));
  const steps = [
    ...fetched,
    describeBronze(context, bronze),
    describeSilver(silver),
    describeGold(gold),
    trained?.text,
  ];
  return {
    json: { fetch, bronze, silver, gold: goldJson(gold), ...trained?.json, ...stored.json },
    steps: steps.filter(Boolean).join('\n'),
    answer: stored.text,
    ranking: describeRanking(gold, options.top),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze) ?? trained?.failure,
  };
}

/** Gold is committed by now, so a failure here is reported after the ranking instead of hiding it. */
async function train(context: Context, options: Options): Promise<Outcome> {
  const { runTrain } = await import('../train/train.ts');
  try {
    const result = await runTrain(context, options);
    return { json: { train: result }, text: options.verbose ? describeTrain(result, true) : summariseTrain(result) };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    // A young project has nothing to train on yet, and nobody asked it to.
    if (error instanceof TooLittleData && !options.train) return { json: { train: null }, text: '' };
    return { json: { train: null }, text: '', failure: error };
  }
}

/** A damaged model costs the day its forecast, but must not fail the job that collects the data. */
async function forecast(context: Context, options: Options, again = false): Promise<Outcome> {
  const stored = await storeForecast(context, { again }).catch((error: unknown) => {
    if (!(error instanceof UnusableModel)) throw error;
    context.log.warn(`No forecast was stored. ${error.message}`);
  });
  if (!stored) return { json: { stored_forecast: null }, text: '' };
  const { summariseForecast } = await import('./forecast-output.ts');
  return summariseForecast(context, stored, options);
}
