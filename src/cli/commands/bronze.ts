import type { Command } from 'commander';
import { type BronzeOptions, runBronze } from '../../pipelines/kpop/bronze/bronze.ts';
import { addExamples } from '../examples.ts';
import { addBronzeOptions } from '../kpop-options.ts';
import { bronzeFailure, describeBronze } from '../kpop-output.ts';
import { perform } from '../perform.ts';

export function define(command: Command): void {
  addBronzeOptions(command).option('--rebuild', 'apply the artist dictionary to the rows already taken');
  addExamples(command, ['bronze', 'bronze --rebuild', 'bronze --lookback 14d --bloom-capacity 2000000']);
  perform<BronzeOptions>(command, async (context, options) => {
    const result = await runBronze(context, options);
    return { json: result, text: describeBronze(context, result), failure: bronzeFailure(result) };
  });
}
