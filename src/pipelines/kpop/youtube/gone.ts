import { appendRows } from '../../../engine/append.ts';
import type { Context } from '../../../engine/context.ts';
import { hourMs } from '../../../runtime/time.ts';
import { goneTable } from './tables.ts';

/** Skips the videos that a concurrent refresh has recorded within the last hour. */
const unrecordedSql = `SELECT video_id, noticed_at FROM {{found}} AS found WHERE NOT EXISTS (
  SELECT 1 FROM {{stored}} AS recorded
  WHERE recorded.video_id = found.video_id AND recorded.noticed_at > found.noticed_at - $hourMs)`;

export async function rememberGone(context: Context, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const found = await context.engine.load(goneTable.columns, [ids.map((id) => [id, context.now()])]);
  await appendRows(context, goneTable, 'fetch', { sql: unrecordedSql, params: { found, hourMs } });
}
