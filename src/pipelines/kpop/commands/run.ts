import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import type { Outcome, Perform } from '../../../terminal/command.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { type JobOptions, runDemoJob, runJob } from '../job.ts';
import { addFetchOptions } from './fetch-options.ts';
import { paragraphs } from './layout.ts';
import { describeJob, type PrintOptions } from './run-output.ts';
import { addBronzeOptions, addGoldOptions, addSilverOptions } from './step-options.ts';
import { addTrainOptions } from './train-options.ts';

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
