import { setTimeout as sleep } from 'node:timers/promises';
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { checkWritable, commit, retryOnConflict } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { bronzeTable, dailyTable, eventsTable, windowsTable } from '../tables.ts';
import { stageDaily } from './daily.ts';
import { updateEvents } from './events.ts';
import { resolveSettings, type SilverSettings } from './settings.ts';
import { type DailyState, dailyState, type EventsState, isSilverCurrent } from './state.ts';
import { updateWindows } from './windows.ts';

export interface SilverOptions extends Partial<SilverSettings> {
  rebuild?: boolean;
  dropLate?: boolean;
}

export interface SilverResult {
  /** False when there was nothing to do. */
  updated: boolean;
  rows_read: number;
  late_rows: number;
  late_policy: 'reopen' | 'drop';
  /** The rows in the windows table. */
  windows: number;
  watermark: string | null;
}

/** Brings the three silver tables up to date with bronze. */
export function runSilver(context: Context, options: SilverOptions): Promise<SilverResult> {
  return retryOnConflict(async () => {
    // Readers are opened before what they read, so that none can be ahead of it.
    const daily = await openTable(context.store, dailyTable);
    const bronze = await openTable(context.store, bronzeTable);
    checkWritable(bronze);
    const done = dailyState(daily);
    const isCurrent =
      isSilverCurrent(done, bronze) && !options.rebuild && (options.dropLate || !done?.windows.hasDropped);
    if (!isCurrent) return update(context, daily, options);
    resolveSettings(options, done?.settings);
    return report(done, options, { updated: false, rows_read: 0, late_rows: 0 });
  });
}

/** Runs until signalled, and returns the last state with the counts of all batches. */
export async function followSilver(
  context: Context,
  options: SilverOptions,
  intervalMs: number,
): Promise<SilverResult> {
  const signal = context.stopSignal();
  const total = { updated: false, rows_read: 0, late_rows: 0 };
  context.log.info('Following bronze. Ctrl-C stops.');
  for (let rebuild = options.rebuild; ; rebuild = false) {
    const batch = await runSilver(context, { ...options, rebuild });
    if (batch.updated) context.log.info(`silver: ${batch.rows_read} rows read, ${batch.late_rows} late`);
    total.updated ||= batch.updated;
    total.rows_read += batch.rows_read;
    total.late_rows += batch.late_rows;
    await sleep(intervalMs, undefined, { signal }).catch(() => {});
    if (signal.aborted) return { ...batch, ...total };
  }
}

async function update(context: Context, daily: Snapshot, options: SilverOptions): Promise<SilverResult> {
  const { engine, store } = context;
  const windows = await openTable(store, windowsTable);
  const storedEvents = await openTable(store, eventsTable);
  const bronze = await openTable(store, bronzeTable);
  checkWritable(windows);
  const settings = resolveSettings(options, stateOf<EventsState>(storedEvents)?.settings);

  const events = await updateEvents(context, bronze, storedEvents, { settings, rebuild: options.rebuild });
  await scanTable(engine, events.snapshot);
  const [last] = await engine.query<{ event: number | null; fetched: number | null }>(
    'SELECT max(event_ts) AS event, max(fetched_at) AS fetched FROM silver_events',
  );
  const [windowed, stagedDaily] = await together(
    updateWindows(context, windows, events, { ...options, lastEventAt: last!.event }),
    stageDaily(engine, daily, events),
  );
  const state: DailyState = {
    ...events.state,
    windows: windowed.state,
    windowCount: countRows(windowed.snapshot.files) ?? 0,
    lastFetchedAt: last!.fetched,
  };
  const committedDaily = await commit(context, daily, { operation: 'silver', ...stagedDaily, state });

  await engine.drop('touched_events', 'event_changes', 'stale_spans', 'stale_day_events');
  for (const snapshot of [events.snapshot, windowed.snapshot, committedDaily]) await compactIfNeeded(context, snapshot);
  return report(state, options, { updated: true, rows_read: events.rowsRead, late_rows: windowed.lateRows });
}

function report(
  state: DailyState | undefined,
  options: SilverOptions,
  counts: Pick<SilverResult, 'updated' | 'rows_read' | 'late_rows'>,
): SilverResult {
  const watermark = state?.windows.watermark ?? null;
  return {
    ...counts,
    late_policy: options.dropLate ? 'drop' : 'reopen',
    windows: state?.windowCount ?? 0,
    watermark: watermark === null ? null : new Date(watermark).toISOString(),
  };
}
