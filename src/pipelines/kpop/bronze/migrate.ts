// Format 1 dropped sightings whose counts had not moved, and knew no kinds of video.
import type { Context } from '../../../engine/context.ts';
import { highestOf } from '../../../engine/file-spans.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, dayOf } from '../../../runtime/time.ts';
import { importName, inspectLanding } from '../landing/files.ts';
import { bronzeOperations, isFormat1, lastBatch } from './state.ts';
import { bronzeTable } from './tables.ts';
import { firstBatch, takeFiles, type TakeSettings } from './take.ts';
import { stageRematch } from './titles.ts';

/**
 * Reads the landing files that are still there once more, for the dropped sightings, and then gives every row its kind.
 * Only the last commit marks the table as migrated, and the earlier ones add nothing when they are repeated.
 */
export async function migrateBronze(outer: Context, settings: TakeSettings): Promise<void> {
  // Their bad rows were reported when they were first taken, so --strict must not fail on them again.
  const context = { ...outer, strict: false };
  const reread = new Set<string>();
  let recovered = 0;
  for (let isLast = false; !isLast;) {
    isLast = await retryOnConflict(async () => {
      const bronze = await openTable(context.store, bronzeTable);
      if (!isFormat1(bronze)) return true;
      const { taken, touched } = await inspectLanding(bronze);
      const files = [...taken, ...touched].filter(({ key }) => !reread.has(importName(key)));
      const batch = firstBatch(files, settings.batchBytes);
      if (batch.length > 0) recovered += (await takeFiles(context, bronze, batch, settings)).rows_kept;
      for (const { key } of batch) reread.add(importName(key));
      return batch.length === files.length;
    });
  }

  await retryOnConflict(async () => {
    const bronze = await openTable(context.store, bronzeTable);
    if (!isFormat1(bronze)) return;
    // The rows may have been matched with an --artists file that this command was not given.
    const { staged } = await stageRematch(context, bronze, settings.dictionary, { keepArtists: true });
    const state = { batch: lastBatch(bronze), migratedUpTo: lastBatch(bronze) };
    await commit(context, bronze, { operation: bronzeOperations.migrate, ...staged, state });
    const lastFetch = await highestOf(context.engine, bronze, 'fetched_at');
    if (lastFetch !== null && lastFetch > context.now() + dayMs) {
      context.log.warn(
        `bronze has rows fetched in the future, up to ${dayOf(lastFetch)}. Silver leaves them out; \`pipeline undo\` lists the import that brought them.`,
      );
    }
  });
  if (recovered > 0)
    context.log.info(`Recovered ${recovered} unchanged sightings from the landing files, which format 1 had dropped.`);
}
