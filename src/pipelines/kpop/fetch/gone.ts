import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { hourMs } from '../../../runtime/time.ts';
import { goneTable } from './tables.ts';

/** A refresh that ran beside this one has found the same videos gone. */
const notYetNoted = `SELECT * FROM newly_gone WHERE NOT EXISTS (
  SELECT 1 FROM noted_gone
  WHERE noted_gone.video_id = newly_gone.video_id AND noted_gone.noticed_at > newly_gone.noticed_at - $hourMs)`;

export async function rememberGone(context: Context, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await context.engine.load('newly_gone', goneTable.columns, [ids.map((id) => [id, context.now()])]);
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, goneTable);
    await scanTable(context.engine, snapshot, { as: 'noted_gone' });
    const staged = await stageAppend(context.engine, snapshot, { sql: notYetNoted, params: { hourMs } });
    if (staged.add.length === 0) return;
    await compactIfNeeded(context, await commit(context, snapshot, { operation: 'fetch', ...staged }));
  });
}
