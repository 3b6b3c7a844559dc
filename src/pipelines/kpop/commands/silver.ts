import type { Command } from 'commander';
import { secondMs } from '../../../runtime/time.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { duration } from '../../../terminal/parsers.ts';
import { followSilver, runSilver, type SilverOptions } from '../silver/silver.ts';
import { addSilverOptions } from './step-options.ts';
import { describeSilver } from './step-output.ts';

interface Options extends SilverOptions {
  once?: boolean;
  interval?: number;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--once', 'process what is there, then exit (the default)')
    .option('--no-once', 'keep following bronze until signalled')
    .option('--interval <duration>', 'with --no-once, how often to look for new rows (default: 2s)', duration);
  addSilverOptions(command).option('--rebuild', 'compute everything again, as changed settings need');
  addExamples(command, ['silver --once', 'silver --window 30m --slide 10m --rebuild']);
  perform<Options>(command, async (context, options) => {
    const { once = true, interval = 2 * secondMs } = options;
    const result = await (once ? runSilver(context, options) : followSilver(context, options, interval));
    return { json: result, text: describeSilver(result) };
  });
}
