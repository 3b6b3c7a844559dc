import type { Context } from '../../engine/context.ts';
import { countRows, filesInRange } from '../../lake/files.ts';
import { openTable } from '../../lake/snapshot.ts';
import { inspectLanding } from './bronze/landing-files.ts';
import { continues, positionOf } from './bronze/state.ts';
import { goldState, silverMark } from './gold/state.ts';
import { dailyState, isSilverCurrent } from './silver/state.ts';
import { bronzeTable, dailyTable, goldTable } from './tables.ts';

export interface KpopProgress {
  /** Landing files that bronze has not taken. */
  landing_files: number;
  /** Bronze rows that silver has not read. */
  bronze_rows: number;
  silver_is_behind: boolean;
  gold_is_behind: boolean;
  last_fetched_at: string | null;
  gold_as_of: string | null;
}

/** What each step has left to do, from the logs alone. */
export async function kpopProgress({ store }: Context): Promise<KpopProgress> {
  const gold = await openTable(store, goldTable);
  const daily = await openTable(store, dailyTable);
  const bronze = await openTable(store, bronzeTable);
  const silver = dailyState(daily);
  const lastFetchedAt = silver?.lastFetchedAt ?? null;
  const isBehind = !isSilverCurrent(silver, bronze);
  const read = continues(silver?.bronze, positionOf(bronze)) ? silver.bronze.batch : 0;
  return {
    landing_files: (await inspectLanding(bronze)).pending.length,
    bronze_rows: isBehind ? (countRows(filesInRange(bronze.files, 'ingest_batch', read + 1)) ?? 0) : 0,
    silver_is_behind: isBehind,
    gold_is_behind: lastFetchedAt !== null && goldState(gold)?.silver !== silverMark(daily),
    last_fetched_at: lastFetchedAt === null ? null : new Date(lastFetchedAt).toISOString(),
    gold_as_of: goldState(gold)?.asOf ?? null,
  };
}
