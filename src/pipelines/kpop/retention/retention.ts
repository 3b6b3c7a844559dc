import type { Context } from '../../../engine/context.ts';
import type { Table } from '../../../lake/schema.ts';
import { scrubLog } from '../../../lake/vacuum.ts';
import { rejectsTable } from '../../../steps/rejects.ts';
import { bronzeTable, sideTables } from '../bronze/tables.ts';
import { upgradeLake } from '../silver/silver.ts';
import { eventsTable, videosTable } from '../tables.ts';
import { expireFiles } from './files.ts';
import type { RetentionRule } from './rule.ts';
import { readRetention, saveRetention } from './state.ts';
import { expireBronze, expireRejects, expireSideRows, expireTitles, expireVideoCounts } from './tables.ts';

export interface RetentionResult {
  /** Null when only titles expire. */
  cutoff: string | null;
  titles_cutoff: string;
  bronze_rows: number;
  /** Bronze rows that stay without their title. */
  bronze_titles: number;
  /** Places on charts, premieres and subscriber counts. */
  side_rows: number;
  /** Rows of `videos` that lost their counts. */
  video_counts: number;
  reject_rows: number;
  /** Rows of `videos` that lost their title. */
  titles: number;
  /** In landing files and samples. */
  file_rows: number;
  files_removed: number;
  files_trimmed: number;
  /** What stays because the next step has not read it yet. */
  waiting: { landing_files: number; bronze_rows: number };
}

/** The tables that hold YouTube's rows. A file that retention replaced still has them, so it is deleted at once. */
export const rawTables: readonly Table[] = [bronzeTable, eventsTable, videosTable, rejectsTable, ...sideTables];

/** Removes the raw YouTube data that is older than the rule allows. No total changes, now or in a later run. */
export async function applyRetention(context: Context, rule: RetentionRule, dryRun: boolean): Promise<RetentionResult> {
  const now = context.now();
  const counts = { cutoff: Math.max(0, now - rule.countsMs), dryRun };
  const titles = { cutoff: Math.max(0, now - rule.titlesMs), dryRun };
  if (!dryRun) await upgradeLake(context);
  const state = await readRetention(context);
  const bronze = await expireBronze(context, counts, titles);
  // Files and rejects have titles in every row. What they add to bronze's counts is not worth writing each one again.
  const files = await expireFiles(context, titles, state.earliest);
  const result = {
    cutoff: rule.countsMs === Infinity ? null : new Date(counts.cutoff).toISOString(),
    titles_cutoff: new Date(titles.cutoff).toISOString(),
    bronze_rows: bronze.removed,
    bronze_titles: bronze.untitled,
    side_rows: await expireSideRows(context, counts),
    reject_rows: await expireRejects(context, titles),
    titles: await expireTitles(context, titles),
    // Silver needs a video's counts until its events can give them back.
    video_counts: bronze.waiting === 0 ? await expireVideoCounts(context, counts) : 0,
    file_rows: files.rows,
    files_removed: files.removed,
    files_trimmed: files.trimmed,
    waiting: { landing_files: files.waiting, bronze_rows: bronze.waiting },
  };
  if (dryRun) return result;
  if (!state.logsAreClean) for (const table of rawTables) if (table.unindexed) await scrubLog(context.store, table);
  const cutoff = Math.max(state.cutoff ?? 0, counts.cutoff) || undefined;
  await saveRetention(context, { cutoff, logsAreClean: true, earliest: files.earliest });
  return result;
}
