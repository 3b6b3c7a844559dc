import type { Command } from 'commander';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { type BronzeOptions, runBronze } from '../bronze/bronze.ts';
import { addBronzeOptions } from './step-options.ts';
import { bronzeFailure, describeBronze } from './step-output.ts';

export function define(command: Command, perform: Perform): void {
  addBronzeOptions(command).option('--rebuild', 'apply the artist dictionary to the rows already taken');
  addExamples(command, ['bronze', 'bronze --rebuild', 'bronze --lookback 14d --bloom-capacity 2000000']);
  perform<BronzeOptions>(command, async (context, options) => {
    const result = await runBronze(context, options);
    return { json: result, text: describeBronze(context, result), failure: bronzeFailure(result) };
  });
}
