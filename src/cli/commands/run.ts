import type { Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { landDemoData } from '../../pipelines/kpop/demo.ts';
import { failureOf } from '../../pipelines/kpop/fetch/fetch.ts';
import { runKpop, type RunOptions } from '../../pipelines/kpop/run.ts';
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

interface Options extends RunOptions {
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
  addExamples(command, ['run --query NewJeans --trending --refresh --dry-run', 'run --period 30d']);
  perform<Options>(command, run);
}

export async function runDemo(context: Context): Promise<Outcome> {
  await landDemoData(context);
  return run(context, { top: 10, train: true });
}

async function run(context: Context, options: Options): Promise<Outcome> {
  const { fetch, tables } = await runKpop(context, options);
  const fetched = fetch ? [describeFetch(fetch)] : [];
  if (!tables) return { json: { fetch }, text: fetched.join('') };

  const { bronze, silver, gold } = tables;
  const steps = [...fetched, describeBronze(bronze), describeSilver(silver), describeGold(gold)].join('\n');
  return {
    json: { fetch, bronze, silver, gold: goldJson(gold) },
    text: [steps, describeRanking(gold, options.top)].filter(Boolean).join('\n\n'),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze),
  };
}
