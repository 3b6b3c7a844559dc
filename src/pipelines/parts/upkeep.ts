import type { Context } from '../../engine/context.ts';
import type { Checks, Maintenance, StatusReport } from '../pipeline.ts';
import { checkParts, checkUnfinishedParts } from './check.ts';
import { finishInterrupted } from './finish.ts';
import { unfinishedLine, unfinishedWork } from './journal.ts';

export async function status({ store }: Context): Promise<StatusReport> {
  return { pending: (await unfinishedWork(store)).map(unfinishedLine) };
}

/** A killed run may have left a day with files of two runs. An unfinished PostgreSQL load does not affect readers. */
export async function warnOfMixedDays({ store, log }: Context): Promise<void> {
  for (const entry of await unfinishedWork(store)) {
    if (!('database' in entry)) log.warn(unfinishedLine(entry));
  }
}

export const checks: Checks = { agreement: checkParts, progress: { parts: checkUnfinishedParts } };

export const maintenance: Maintenance = {
  // A killed run's files wait in the staging folder, which `maintain` sweeps next.
  async run(context, { dryRun }) {
    if (!dryRun) await finishInterrupted(context);
    return {};
  },
};
