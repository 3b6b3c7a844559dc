import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { bronzeTable } from '../tables.ts';
import queueSql from './refresh-queue.sql';
import { goneTable } from './tables.ts';

export interface RefreshQueue {
  /** The most urgent first. */
  ids: string[];
  /** How many videos could be refreshed in all. */
  known: number;
}

/** Up to `most` of bronze's videos, recent and fast-moving ones first, without those found to be gone. */
export async function refreshQueue({ store, engine }: Context, most: number): Promise<RefreshQueue> {
  await scanTable(engine, await openTable(store, bronzeTable), { as: 'refresh_bronze' });
  await scanTable(engine, await openTable(store, goneTable), { as: 'refresh_gone' });
  const params = { most, paceMs: 7 * dayMs, shortestAgeMs: hourMs };
  const queue = await engine.query<{ video_id: string; known: number }>(queueSql, params);
  // Imported ids can be any text, and a comma in one would ask for two videos.
  const ids = queue.map((row) => row.video_id).filter((id) => /^[\w-]+$/.test(id));
  return { ids, known: queue[0]?.known ?? 0 };
}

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
