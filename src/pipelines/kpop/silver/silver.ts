import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, inScope } from '../../../engine/context.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { creditsStamp, openCredits } from '../artists/credits.ts';
import { openBronze } from '../bronze/bronze.ts';
import { bronzePosition } from '../bronze/state.ts';
import { dailyTable, eventsTable } from '../tables.ts';
import { frozenDays } from './notices.ts';
import {
  bronzeChangeSince,
  type DailyState,
  dailyState,
  formatOf,
  isHalfUpdated,
  resolveSettings,
  silverFormat,
  type SilverSettings,
  storedSettings,
} from './state.ts';
import { type Update, updateSilver } from './update.ts';

export interface SilverOptions extends Partial<SilverSettings> {
  rebuild?: boolean;
  dropLate?: boolean;
  /** `timezone` was typed as a flag. One from the project file gives way to the lake's, so that cron's runs go on. */
  isZoneTyped?: boolean;
  isHourly?: boolean;
}

export interface SilverResult extends Update {
  /** False when there was nothing to do. */
  updated: boolean;
  late_policy: 'reopen' | 'drop';
  /** The rows in the windows table. */
  windows: number;
  watermark: string | null;
  timezone: string;
  /** The days on which this run found the counts frozen. */
  frozen_days: string[];
}

const noUpdate: Update = {
  rows_read: 0,
  late_rows: 0,
  rebuilt: null,
  upgraded_from: null,
  set_aside_rows: 0,
  set_aside: [],
};

/** DuckDB's row group, which one thread reads. */
const smallBatchRows = 122_880;

/** Brings the silver tables up to date with bronze and with the user's corrections. */
export function runSilver(context: Context, options: SilverOptions): Promise<SilverResult> {
  return retryOnConflict(async () => {
    // Silver is opened first. Otherwise another run could commit in between, and leave it ahead of our view of bronze.
    const daily = await openTable(context.store, dailyTable);
    const [bronze, credits] = await together(openBronze(context), openCredits(context.store));
    const done = dailyState(daily);
    const settings = await settingsFor(context, options, daily);
    const { rebuild, dropLate, isHourly } = options;
    const isStale =
      done &&
      ((done.format < silverFormat && bronze.version >= 0) ||
        done.credits !== creditsStamp(credits) ||
        (done.windows.hasDropped && !dropLate));
    const change = await bronzeChangeSince(done, bronze);
    if (change !== 'same' || rebuild || isStale || (bronze.version >= 0 && (await isHalfUpdated(daily)))) {
      const request = { daily, credits, settings, rebuild, dropLate, isHourly };
      const unread = countRows(filesInRange(bronze.files, 'ingest_batch', (done?.bronze.batch ?? 0) + 1)) ?? Infinity;
      const isRoutine = (change === 'appended' || !done) && !rebuild && !isStale && unread <= smallBatchRows;
      const { state, ...update } = await context.local.withCores(isRoutine ? 'half' : 'all', () =>
        inScope(context, (step) => updateSilver(step, request)),
      );
      const frozenHours = state.frozenHours.filter((hour) => !done?.frozenHours.includes(hour));
      const frozen_days = frozenDays({ ...state, frozenHours });
      return { updated: true, ...update, ...standing(state, settings, dropLate), frozen_days };
    }
    // Compaction has added commits to bronze. Silver's position moves up, since old log entries are removed in time.
    if (done && done.bronze.version < bronze.version)
      await commit(context, daily, { operation: 'silver', state: { ...done, bronze: bronzePosition(bronze) } });
    return { updated: false, ...noUpdate, ...standing(done, settings, dropLate), frozen_days: [] };
  });
}

async function settingsFor({ store, log }: Context, options: SilverOptions, daily: Snapshot): Promise<SilverSettings> {
  const stored = storedSettings(daily) ?? storedSettings(await openTable(store, eventsTable));
  const { timezone, isZoneTyped, rebuild } = options;
  if (!stored || !timezone || timezone === stored.timezone || isZoneTyped || rebuild)
    return resolveSettings(options, stored);
  log.warn(
    `this lake's days stay in ${stored.timezone}, though the project asks for ${timezone}. Run \`pipeline silver --rebuild --timezone ${timezone}\` once to change them.`,
  );
  return resolveSettings({ ...options, timezone: undefined }, stored);
}

/** Opens `silver_daily` for a step that writes, after bringing a lake of an older format up to today's. */
export async function upgradeLake(context: Context): Promise<Snapshot> {
  const daily = await openTable(context.store, dailyTable);
  const done = dailyState(daily);
  if (formatOf(done) === silverFormat) return daily;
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
  const total = { ...noUpdate, updated: false, frozen_days: [] as string[] };
  context.log.info('Following bronze. Ctrl-C stops.');
  for (let rebuild = options.rebuild; ; rebuild = false) {
    const batch = await runSilver(context, { ...options, rebuild });
    if (batch.updated) context.log.info(`silver: ${batch.rows_read} rows read, ${batch.late_rows} late`);
    total.updated ||= batch.updated;
    total.rebuilt ??= batch.rebuilt;
    total.upgraded_from ??= batch.upgraded_from;
    total.set_aside_rows += batch.set_aside_rows;
    if (batch.set_aside.length > 0) total.set_aside = batch.set_aside;
    total.frozen_days = [...new Set([...total.frozen_days, ...batch.frozen_days])];
    total.rows_read += batch.rows_read;
    total.late_rows += batch.late_rows;
    await sleep(intervalMs, undefined, { signal }).catch(() => {});
    if (signal.aborted) return { ...batch, ...total };
  }
}

function standing(
  state: DailyState | undefined,
  { timezone }: SilverSettings,
  dropLate = false,
): Pick<SilverResult, 'late_policy' | 'windows' | 'watermark' | 'timezone'> {
  const watermark = state?.windows.watermark ?? null;
  return {
    late_policy: dropLate ? 'drop' : 'reopen',
    windows: state?.windowCount ?? 0,
    watermark: watermark === null ? null : new Date(watermark).toISOString(),
    timezone,
  };
}
