import type { Command } from 'commander';
import type { Perform } from '../../../terminal/command.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { listRuns, pickRuns } from '../train/runs.ts';
import { describeComparison, describeList, describeRun } from './runs-output.ts';

export function define(command: Command, perform: Perform): void {
  command
    .argument('[ids...]', 'one run to show in full, or several to compare; the start of an id is enough')
    .option('--compare', 'with no ids, compare the last two runs');
  addExamples(command, ['runs --root pipeline-demo', 'runs --json --root pipeline-demo']);
  perform<{ compare?: boolean }>(command, async (context, { compare }, ids) => {
    const all = await listRuns(context);
    if (ids.length === 0 && !compare) return { json: { runs: all }, text: describeList(all) };
    const runs = pickRuns(all, ids);
    return { json: { runs }, text: runs.length === 1 ? describeRun(runs[0]!) : describeComparison(runs) };
  });
}
