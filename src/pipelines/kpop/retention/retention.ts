import type { Context } from '../../../engine/context.ts';
import type { Table } from '../../../lake/schema.ts';
import { rejectsTable } from '../../../steps/rejects.ts';
import { migrateSilver } from '../silver/silver.ts';
import { bronzeTable, eventsTable, videosTable } from '../tables.ts';
import { expireFiles } from './files.ts';
import { expireBronze, expireRejects, expireTitles, type Expiry } from './tables.ts';

export interface RetentionResult {
  cutoff: string;
  bronze_rows: number;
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
export const rawTables: readonly Table[] = [bronzeTable, eventsTable, videosTable, rejectsTable];

/** Removes raw YouTube rows fetched before the cutoff. No total changes, now or in a later run. */
export async function applyRetention(context: Context, expiry: Expiry): Promise<RetentionResult> {
  if (!expiry.dryRun) await migrateSilver(context);
  const bronze = await expireBronze(context, expiry);
  const files = await expireFiles(context, expiry);
  return {
    cutoff: new Date(expiry.cutoff).toISOString(),
    bronze_rows: bronze.removed,
    reject_rows: await expireRejects(context, expiry),
    titles: await expireTitles(context, expiry),
    file_rows: files.rows,
    files_removed: files.removed,
    files_trimmed: files.trimmed,
    waiting: { landing_files: files.waiting, bronze_rows: bronze.waiting },
  };
}
