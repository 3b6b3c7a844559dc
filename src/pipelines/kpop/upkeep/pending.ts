import type { Context } from '../../../engine/context.ts';
import { countRows, filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { hourMs } from '../../../runtime/time.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { defaultCutoffs } from '../gold/features.ts';
import { type GoldState, goldState, silverMark } from '../gold/state.ts';
import { inspectLanding } from '../landing/files.ts';
import { calendarOf } from '../silver/calendar.ts';
import { bronzeChangeSince, dailyState, defaultSilver, formatOf } from '../silver/state.ts';
import { dailyTable, goldTable } from '../tables.ts';

export interface KpopProgress {
  /** Landing files that bronze has not taken. */
  landing_files: number;
  /** Bronze rows that silver has not read. */
  bronze_rows: number;
  silver_is_behind: boolean;
  gold_is_behind: boolean;
  last_fetched_at: string | null;
  /** The zone of the lake's days, and the last fetch's day in it. */
  timezone: string;
  last_fetched_day: string | null;
  gold_as_of: string | null;
  /** The flags by which gold differs from what a plain `gold` would write. */
  gold_flags: string[];
  /** Bronze was restored or changed by another program since silver read it. */
  bronze_was_replaced: boolean;
  /** The tables are in format 1. The next command that writes to them migrates them. */
  needs_migration: boolean;
}

/** A day, and some hours for a run that is late. */
const dailyRunMs = 26 * hourMs;

/** What each step has left to do, from the logs alone. */
export async function kpopProgress({ store }: Context): Promise<KpopProgress> {
  const gold = await openTable(store, goldTable);
  const daily = await openTable(store, dailyTable);
  const bronze = await openTable(store, bronzeTable);
  const [silver, ranked] = [dailyState(daily), goldState(gold)];
  const lastFetchedAt = silver?.lastFetchedAt ?? null;
  const isFormat1 = formatOf(silver) === 1;
  const backlog = isFormat1 ? 'appended' : await bronzeChangeSince(silver, bronze);
  const read = backlog === 'appended' ? silver!.bronze.batch : 0;
  const unread = backlog === 'same' ? 0 : (countRows(filesInRange(bronze.files, 'ingest_batch', read + 1)) ?? 0);
  const isGoldOlder = lastFetchedAt !== null && ranked?.silver !== silverMark(daily);
  const awaitsDailyRun = silver?.isHourly && ranked && daily.committedAt! - gold.committedAt! < dailyRunMs;
  const { timezone } = silver?.settings ?? defaultSilver;
  const lastDay = lastFetchedAt === null ? null : calendarOf(timezone).dayOf(lastFetchedAt);
  return {
    landing_files: (await inspectLanding(bronze)).pending.length,
    bronze_rows: unread,
    silver_is_behind: isFormat1 ? unread > 0 : backlog !== 'same',
    gold_is_behind: isGoldOlder && !awaitsDailyRun,
    last_fetched_at: lastFetchedAt === null ? null : new Date(lastFetchedAt).toISOString(),
    timezone,
    last_fetched_day: lastDay,
    gold_as_of: ranked?.asOf ?? null,
    gold_flags: ranked ? flagsOf(ranked, isGoldOlder ? null : lastDay) : [],
    bronze_was_replaced: backlog === 'replaced',
    needs_migration: isFormat1,
  };
}

function flagsOf({ asOf, periodDays, cutoffs, excludeOther }: GoldState, lastDay: string | null): string[] {
  return [
    lastDay !== null && asOf !== lastDay && `--as-of ${asOf}`,
    periodDays && `--period ${periodDays}d`,
    cutoffs.tier1 !== defaultCutoffs.tier1 && `--top-pct ${cutoffs.tier1}`,
    excludeOther && '--exclude-other',
  ].filter((flag) => typeof flag === 'string');
}
