import type { Command } from 'commander';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Perform } from '../../../terminal/command.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { findRun, listRuns } from '../train/runs.ts';
import { describeComparison, describeList, describeRun } from './runs-output.ts';

export function define(command: Command, perform: Perform): void {
  command
    .argument('[ids...]', 'one run to show in full, or several to compare; the start of an id is enough')
    .option('--compare', 'with no ids, compare the last two runs');
  addExamples(command, ['runs --root pipeline-demo', 'runs --json --root pipeline-demo']);
  perform<{ compare?: boolean }>(command, async (context, { compare }, ids) => {
    const all = await listRuns(context);
    if (ids.length === 0 && !compare) return { json: { runs: all }, text: describeList(all) };
    if (ids.length === 0 && all.length < 2) {
      throw new PipelineError(`Comparing needs two runs, and the lake has ${all.length}. Run \`pipeline train\`.`);
    }
    const runs = ids.length > 0 ? ids.map((id) => findRun(all, id)) : all.slice(0, 2).reverse();
    return { json: { runs }, text: runs.length === 1 ? describeRun(runs[0]!) : describeComparison(runs) };
  });
}
