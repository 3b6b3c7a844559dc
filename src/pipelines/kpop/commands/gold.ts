import type { Command } from 'commander';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { type GoldOptions, runGold } from '../gold/gold.ts';
import { addGoldOptions } from './step-options.ts';
import { describeGold, describeRanking, goldJson } from './step-output.ts';

export function define(command: Command, perform: Perform): void {
  addGoldOptions(command);
  addExamples(command, ['gold --top-pct 0.9', 'gold --period 30d --exclude-other']);
  perform<GoldOptions & { top: number }>(command, async (context, options) => {
    const result = await runGold(context, options);
    return {
      json: goldJson(result),
      text: `${describeGold(result)}\n\n${describeRanking(result, options.top)}`.trimEnd(),
    };
  });
}
