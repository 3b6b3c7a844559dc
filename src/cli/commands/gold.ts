import type { Command } from 'commander';
import { type GoldOptions, runGold } from '../../pipelines/kpop/gold/gold.ts';
import { addExamples } from '../examples.ts';
import { addGoldOptions } from '../kpop-options.ts';
import { describeGold, describeRanking, goldJson } from '../kpop-output.ts';
import { perform } from '../perform.ts';

export function define(command: Command): void {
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
