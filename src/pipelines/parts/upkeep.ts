import type { Context } from '../../engine/context.ts';
import type { Checks, Maintenance, StatusReport } from '../pipeline.ts';
import { checkParts, checkUnfinishedParts } from './check.ts';
import { finishInterrupted } from './finish.ts';
import { describeUnfinished, unfinishedWork } from './journal.ts';

const withFix = ({ detail, fix }: { detail: string; fix: string }): string => `${detail}. ${fix}`;

export async function status({ store }: Context): Promise<StatusReport> {
  return { pending: (await unfinishedWork(store)).map(describeUnfinished).map(withFix) };
}

/** A killed run may have left a day with files of two runs. An unfinished copy to PostgreSQL is no matter for a reader. */
export async function warnOfMixedDays({ store, log }: Context): Promise<void> {
  for (const entry of await unfinishedWork(store)) {
    if (!('database' in entry)) log.warn(withFix(describeUnfinished(entry)));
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
