import type { Context } from '../../engine/context.ts';
import { retryOnConflict } from '../../lake/commit.ts';
import { openTable } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { updateHourly } from './hourly.ts';
import { recountTable } from './recount.ts';
import { type Settings, settingsOf, stateIn, withGap } from './settings.ts';
import { bicycleTable } from './tables.ts';

/** Counts every stored snapshot and every hour again, and returns how many snapshots changed. */
export async function rebuild(context: Context, asked: Partial<Settings>): Promise<number> {
  const corrected = await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, bicycleTable);
    if (snapshot.version < 0)
      throw new PipelineError('This lake has no snapshots to rebuild from. Import some with --from.');
    const { maxGapMs } = settingsOf(snapshot, asked);
    return recountTable(
      context,
      snapshot,
      asked.maxGapMs === undefined ? undefined : withGap(stateIn(snapshot), null, maxGapMs),
    );
  });
  await updateHourly(context, { inFull: true });
  return corrected;
}
