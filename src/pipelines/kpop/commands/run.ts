import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { failureOf } from '../fetch/result.ts';
import { type JobOptions, type JobResult, runDemoJob, runJob } from '../run/job.ts';
import { addBronzeOptions, bronzeFailure, describeBronze } from './bronze.ts';
import { addFetchOptions } from './fetch-options.ts';
import { describeFetch } from './fetch-output.ts';
import { summariseForecast } from './forecast-output.ts';
import { paragraphs } from './layout.ts';
import { addGoldOptions, addSilverOptions } from './step-options.ts';
import { describeGold, describeRanking, describeSilver, goldJson } from './step-output.ts';
import { addTrainOptions } from './train-options.ts';
import { describeTrain, summariseTrain } from './train-output.ts';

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
  perform<JobOptions & PrintOptions>(command, async (context, options) => {
    const { json, steps, forecast, ranking, failure } = describeJob(context, await runJob(context, options), options);
    const text = options.train ? paragraphs(forecast, ranking, steps) : paragraphs(steps, forecast, ranking);
    return { json, text, failure };
  });
}

export async function runDemo(context: Context): Promise<Outcome> {
  const { json, steps, ranking, failure } = describeJob(context, await runDemoJob(context), { top: 10 });
  const { forecastOutcome } = await import('./predict.ts');
  const forecast = await forecastOutcome(context, { top: 8 });
  return { json: { ...json, forecast: forecast.json }, text: paragraphs(forecast.text, ranking, steps), failure };
}

export interface PrintOptions {
  top: number;
  train?: boolean;
  verbose?: boolean;
}

/** An outcome whose text is in parts, for the command to put in order. */
interface Sections extends Omit<Outcome, 'text'> {
  /** A line or so for each step. */
  steps: string;
  forecast?: string;
  ranking?: string;
}

function describeJob(context: Context, job: JobResult, { top, train = false, verbose }: PrintOptions): Sections {
  const { fetch, tables, training } = job;
  const fetched = fetch ? describeFetch(context, fetch) : '';
  if (!tables) return { json: { fetch }, steps: fetched };

  const { bronze, silver, gold } = tables;
  const trained =
    training?.result && (verbose ? describeTrain(training.result, true) : summariseTrain(training.result));
  const forecast = job.forecast && summariseForecast(job.forecast, train);
  const steps = [fetched, describeBronze(context, bronze), describeSilver(silver), describeGold(gold), trained];
  return {
    json: {
      fetch,
      bronze,
      silver,
      gold: goldJson(gold),
      ...(training && { train: training.result }),
      ...(forecast?.json ?? { stored_forecast: null }),
    },
    steps: steps.filter(Boolean).join('\n'),
    forecast: forecast?.text,
    ranking: describeRanking(gold, top),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze) ?? training?.failure,
  };
}
