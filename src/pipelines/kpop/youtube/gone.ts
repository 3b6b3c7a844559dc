// Videos that YouTube leaves out of a reply. Many are only private for a while, or missed by that one reply.
import { appendRows } from '../../../engine/append.ts';
import type { Context } from '../../../engine/context.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { goneTable } from './tables.ts';

/** In 104 days of 8,270 videos, 229 absences ended, and 228 of those within 10 days. */
export const patienceDays = 14;

/** Skips the videos that a concurrent refresh has recorded within the last hour. */
const unrecordedSql = `SELECT video_id, noticed_at FROM {{found}} AS found WHERE NOT EXISTS (
  SELECT 1 FROM {{stored}} AS recorded
  WHERE recorded.video_id = found.video_id AND recorded.noticed_at > found.noticed_at - $hourMs)`;

/** Records the absences that begin now, and those that have lasted too long. Returns how many begin. */
export async function rememberGone(
  context: Context,
  absent: { id: string; absentSince: number | null }[],
): Promise<number> {
  const now = context.now();
  const noted = absent.filter(({ absentSince }) => absentSince === null || now - absentSince >= patienceDays * dayMs);
  if (noted.length === 0) return 0;
  const found = await context.engine.load(goneTable.columns, [noted.map(({ id }) => [id, now])]);
  await appendRows(context, goneTable, 'fetch', { sql: unrecordedSql, params: { found, hourMs } });
  return noted.filter(({ absentSince }) => absentSince === null).length;
}
