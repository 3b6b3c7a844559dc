import type { Command } from 'commander';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import { trainDefaults, type TrainOptions } from '../train/options.ts';
import { runTrain } from '../train/train.ts';
import { addTrainOptions } from './train-options.ts';
import { describeTrain } from './train-output.ts';

export function define(command: Command, perform: Perform): void {
  addTrainOptions(command);
  command.option('--seed <number>', 'for the split and the forests', integerIn(0, 2 ** 32 - 1), trainDefaults.seed);
  command.option('--export-rows', 'also write the training rows to artifacts/tier_rows.csv and forecast_rows.csv');
  addExamples(command, [
    'train --root pipeline-demo',
    'train --target tier --models LogisticRegression,RandomForest --no-mlflow --root pipeline-demo',
    'train --target forecast --horizon 3d --root pipeline-demo',
  ]);
  perform<Partial<TrainOptions>>(command, async (context, options) => {
    const result = await runTrain(context, options);
    return { json: result, text: describeTrain(result, options.verbose, context.language) };
  });
}
