import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, inScope } from '../../../engine/context.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { openBronze } from '../bronze/bronze.ts';
import { bronzePosition } from '../bronze/state.ts';
import { dailyTable } from '../tables.ts';
import { bronzeChangeSince, type DailyState, dailyState, needsMigration, resolveSettings } from './state.ts';
import { type SilverOptions, type Update, updateSilver } from './update.ts';

export type { SilverOptions } from './update.ts';

export interface SilverResult extends Update {
  /** False when there was nothing to do. */
  updated: boolean;
  late_policy: 'reopen' | 'drop';
  /** The rows in the windows table. */
  windows: number;
  watermark: string | null;
}

/** Brings the silver tables up to date with bronze. */
export function runSilver(context: Context, options: SilverOptions): Promise<SilverResult> {
  return retryOnConflict(async () => {
    // Silver is opened first. Otherwise another run could commit in between, and leave it ahead of our view of bronze.
    const daily = await openTable(context.store, dailyTable);
    const bronze = await openBronze(context);
    const done = dailyState(daily);
    const mustRestoreWindows = done?.windows.hasDropped && !options.dropLate;
    if ((await bronzeChangeSince(done, bronze)) !== 'same' || options.rebuild || mustRestoreWindows) {
      const { state, ...update } = await inScope(context, (step) => updateSilver(step, daily, options));
      return report(state, options, { updated: true, ...update });
    }
    resolveSettings(options, done?.settings);
    // Compaction has added commits to bronze. Silver's position moves up, since old log entries are removed in time.
    if (done && done.bronze.version < bronze.version)
      await commit(context, daily, { operation: 'silver', state: { ...done, bronze: bronzePosition(bronze) } });
    return report(done, options, { updated: false, rows_read: 0, late_rows: 0, rebuilt: null });
  });
}

/** Opens `silver_daily` for a step that writes, migrating silver first if it is in format 1. */
export async function migrateSilver(context: Context): Promise<Snapshot> {
  const daily = await openTable(context.store, dailyTable);
  const done = dailyState(daily);
  if (!needsMigration(done)) return daily;
  await runSilver(context, { dropLate: done!.windows.hasDropped });
  return openTable(context.store, dailyTable);
}

/** Runs until signalled, and returns the last state with the counts of all batches. */
export async function followSilver(
  context: Context,
  options: SilverOptions,
  intervalMs: number,
): Promise<SilverResult> {
  const signal = context.stopSignal();
  const total = { updated: false, rows_read: 0, late_rows: 0, rebuilt: null as SilverResult['rebuilt'] };
  context.log.info('Following bronze. Ctrl-C stops.');
  for (let rebuild = options.rebuild; ; rebuild = false) {
    const batch = await runSilver(context, { ...options, rebuild });
    if (batch.updated) context.log.info(`silver: ${batch.rows_read} rows read, ${batch.late_rows} late`);
    total.updated ||= batch.updated;
    total.rebuilt ??= batch.rebuilt;
    total.rows_read += batch.rows_read;
    total.late_rows += batch.late_rows;
    await sleep(intervalMs, undefined, { signal }).catch(() => {});
    if (signal.aborted) return { ...batch, ...total };
  }
}

function report(
  state: DailyState | undefined,
  options: SilverOptions,
  counts: Pick<SilverResult, 'updated' | 'rows_read' | 'late_rows' | 'rebuilt'>,
): SilverResult {
  const watermark = state?.windows.watermark ?? null;
  return {
    ...counts,
    late_policy: options.dropLate ? 'drop' : 'reopen',
    windows: state?.windowCount ?? 0,
    watermark: watermark === null ? null : new Date(watermark).toISOString(),
  };
}
