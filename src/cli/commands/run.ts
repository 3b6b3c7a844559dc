import type { Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { landDemoData } from '../../pipelines/kpop/demo.ts';
import { failureOf } from '../../pipelines/kpop/fetch/fetch.ts';
import { runKpop, type RunOptions } from '../../pipelines/kpop/run.ts';
import type { TrainOptions } from '../../pipelines/kpop/train/options.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { addExamples } from '../examples.ts';
import { addFetchOptions, describeFetch } from '../fetch-options.ts';
import { addBronzeOptions, addGoldOptions, addSilverOptions } from '../kpop-options.ts';
import {
  bronzeFailure,
  describeBronze,
  describeGold,
  describeRanking,
  describeSilver,
  goldJson,
} from '../kpop-output.ts';
import { type Outcome, perform } from '../perform.ts';
import { addTrainOptions, describeTrain } from '../train-options.ts';

interface Options extends RunOptions, Partial<TrainOptions> {
  top: number;
  train?: boolean;
}

export function define(command: Command): void {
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
  await landDemoData(context);
  const outcome = await run(context, { top: 10, train: true, models: demoModels });
  const { forecastOutcome } = await import('./predict.ts');
  const forecast = await forecastOutcome(context, 5);
  return {
    ...outcome,
    json: { ...outcome.json, forecast: forecast.json },
    text: `${outcome.text}\n\n${forecast.text}`,
  };
}

async function run(context: Context, options: Options): Promise<Outcome> {
  const { fetch, tables } = await runKpop(context, options);
  const fetched = fetch ? [describeFetch(context, fetch)] : [];
  if (!tables) return { json: { fetch }, text: fetched.join('') };

  const { bronze, silver, gold } = tables;
  const steps = [...fetched, describeBronze(context, bronze), describeSilver(silver), describeGold(gold)].join('\n');
  const trained = options.train ? await train(context, options) : undefined;
  return {
    json: { fetch, bronze, silver, gold: goldJson(gold), ...trained?.json },
    text: [steps, trained?.text, describeRanking(gold, options.top)].filter(Boolean).join('\n\n'),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze) ?? trained?.failure,
  };
}

/** Gold is committed by now, so a failure here is reported after the ranking instead of hiding it. */
async function train(context: Context, options: Options): Promise<Outcome> {
  const { runTrain } = await import('../../pipelines/kpop/train/train.ts');
  try {
    const result = await runTrain(context, options);
    return { json: { train: result }, text: describeTrain(result) };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    return { json: { train: null }, text: '', failure: error };
  }
}
