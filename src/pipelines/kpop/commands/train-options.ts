// The flags of `train`, which `run` accepts too.
import { type Command, Option } from 'commander';
import { wholeDays } from '../../../terminal/parsers.ts';
import { findModel, modelNames } from '../tiers/features.ts';
import { trainDefaults } from '../train/options.ts';

export function addTrainOptions(command: Command): Command {
  const target = new Option('--target <target>', "today's tier, the forecast, or both");
  const horizon = new Option('--horizon <days>', 'how far ahead to forecast').argParser(wholeDays);
  return command
    .addOption(target.choices(['tier', 'forecast', 'both']).default(trainDefaults.target))
    .addOption(horizon.default(trainDefaults.horizon, `${trainDefaults.horizon}d`))
    .option('--models <names...>', `the candidates for the tiers (default: all of ${modelNames.join(', ')})`, models)
    .option('--no-mlflow', 'log neither to MLFLOW_TRACKING_URI nor to artifacts/mlruns');
}

function models(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.replace(/,\s*$/, '').split(',').map(findModel)];
}
