import type { Context } from '../../../engine/context.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { highestOf } from '../files.ts';
import { runsTable } from './runs-table.ts';

/** A week, less some hours, since a daily job never starts at quite the same time. */
const modelLifeMs = 7 * dayMs - 3 * hourMs;

export async function isTrainingDue({ local, store, now }: Context): Promise<boolean> {
  const trainedAt = await highestOf(local, await openTable(store, runsTable), 'started_at');
  return trainedAt === null || now() - trainedAt >= modelLifeMs;
}
