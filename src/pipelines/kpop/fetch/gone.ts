import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { hourMs } from '../../../runtime/time.ts';
import { goneTable } from './tables.ts';

/** Skips the videos that a concurrent refresh has recorded within the last hour. */
const unrecordedSql = `SELECT video_id, noticed_at FROM {{found}} AS found WHERE NOT EXISTS (
  SELECT 1 FROM {{recorded}} AS recorded
  WHERE recorded.video_id = found.video_id AND recorded.noticed_at > found.noticed_at - $hourMs)`;

export async function rememberGone(context: Context, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const found = await context.engine.load('newly_gone', goneTable.columns, [ids.map((id) => [id, context.now()])]);
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, goneTable);
    const recorded = await scanTable(context.engine, snapshot, { as: 'recorded_gone' });
    const staged = await stageAppend(context.engine, snapshot, {
      sql: unrecordedSql,
      params: { found, recorded, hourMs },
    });
    if (staged.add.length === 0) return;
    await compactIfNeeded(context, await commit(context, snapshot, { operation: 'fetch', ...staged }));
  });
}
