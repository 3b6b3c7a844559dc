import { type Context, inScope } from '../../../engine/context.ts';
import { checkWritable, commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { keepActs } from '../artists/acts-table.ts';
import { loadArtists } from '../artists/dictionary.ts';
import { inspectLanding } from '../landing/files.ts';
import { defaultBloom } from './bloom.ts';
import { findWrongClock, type WrongClock } from './clock.ts';
import { migrateBronze } from './migrate.ts';
import { refreshBloom } from './prefilter.ts';
import { bronzeOperations, isFormat1 } from './state.ts';
import { bronzeTable } from './tables.ts';
import { firstBatch, takeFiles, type Taken, type TakeSettings } from './take.ts';
import { stageRematch } from './titles.ts';

export interface BronzeOptions {
  artists?: string;
  rebuild?: boolean;
  bloomCapacity?: number;
  bloomErrorRate?: number;
  /** In milliseconds. */
  lookback?: number;
}

export interface BronzeResult extends Taken {
  /** With --rebuild: the old rows whose artist changed. */
  rematched: number | null;
  wrong_clock?: WrongClock;
}

/** About a million rows, which fit in memory. Spilling doubles the cost of a read. */
const defaultBatchBytes = 400e6;
/** About as many rows as DuckDB gives one thread. */
const smallBatchBytes = 32e6;

export async function runBronze(
  context: Context,
  options: BronzeOptions,
  batchBytes = defaultBatchBytes,
): Promise<BronzeResult> {
  const settings = await takeSettings(context, options, batchBytes);
  const total: BronzeResult = {
    files: 0,
    rows_in: 0,
    rows_kept: 0,
    duplicates: 0,
    rejects: 0,
    unusable_files: [],
    bloom: null,
    rematched: options.rebuild
      ? await retryOnConflict(() => inScope(context, (step) => rematch(step, settings)))
      : null,
  };
  let unchanged: Snapshot | undefined;
  for (let isLast = false; !isLast;) {
    isLast = await retryOnConflict(async () => {
      let bronze = await openBronze(context, settings);
      const { pending, touched, obsoleteReceipts } = await inspectLanding(bronze);
      if (touched.length > 0) {
        const txns = touched.map((file) => file.receipt);
        bronze = await commit(context, bronze, { operation: bronzeOperations.take, txns });
      }
      const batch = firstBatch(pending, settings.batchBytes);
      unchanged = batch.length === 0 ? bronze : undefined;
      if (batch.length === 0) total.bloom = await refreshBloom(context, bronze, settings.bloom);
      else {
        const bytes = batch.reduce((sum, { size }) => sum + size, 0);
        const taken = await context.local.withCores(bytes > smallBatchBytes ? 'all' : 'half', () =>
          inScope(context, (step) => takeFiles(step, bronze, batch, settings, obsoleteReceipts)),
        );
        addBatch(total, taken);
      }
      return batch.length === pending.length;
    });
  }
  const bronze = unchanged ?? (await openTable(context.store, bronzeTable));
  // A run in the wrong folder must create nothing.
  if (bronze.version >= 0 || options.artists) await keepActs(context, settings.dictionary);
  const wrongClock = await findWrongClock(context, bronze);
  if (!context.env.PIPELINE_NOW) return { ...total, wrong_clock: wrongClock };
  // A replay may well stand before the lake's last day.
  if (wrongClock) context.log.warn(`${wrongClock.problem}. ${wrongClock.fix}`);
  return total;
}

/** Opens bronze for a step that writes, migrating it first if it is in format 1. */
export async function openBronze(context: Context, settings?: TakeSettings): Promise<Snapshot> {
  const bronze = await openTable(context.store, bronzeTable);
  checkWritable(bronze);
  if (!isFormat1(bronze)) return bronze;
  await migrateBronze(context, settings ?? (await takeSettings(context, {})));
  return openTable(context.store, bronzeTable);
}

async function takeSettings(
  context: Context,
  options: BronzeOptions,
  batchBytes = defaultBatchBytes,
): Promise<TakeSettings> {
  return {
    dictionary: await loadArtists(context, options.artists),
    bloom: {
      capacity: options.bloomCapacity ?? defaultBloom.capacity,
      errorRate: options.bloomErrorRate ?? defaultBloom.errorRate,
      lookbackMs: options.lookback ?? defaultBloom.lookbackMs,
    },
    // --strict must see every row before it commits any, and a cluster does best with all of them at once.
    batchBytes: context.strict || context.engine.kind === 'spark' ? Infinity : batchBytes,
  };
}

function addBatch(total: BronzeResult, batch: Taken): void {
  for (const count of ['files', 'rows_in', 'rows_kept', 'duplicates', 'rejects'] as const) total[count] += batch[count];
  total.unusable_files.push(...batch.unusable_files);
  total.bloom = batch.bloom && { ...batch.bloom, hits: batch.bloom.hits + (total.bloom?.hits ?? 0) };
}

/** Returns how many rows changed artist. */
async function rematch(context: Context, settings: TakeSettings): Promise<number> {
  const bronze = await openBronze(context, settings);
  const { staged, artistsChanged } = await stageRematch(context, bronze, settings.dictionary);
  if (staged) await commit(context, bronze, { operation: bronzeOperations.rematch, ...staged });
  return artistsChanged;
}
