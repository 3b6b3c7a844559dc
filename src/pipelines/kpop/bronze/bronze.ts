import type { Context } from '../../../engine/context.ts';
import { scanTable, stageAppend, stageOverwrite } from '../../../engine/tables.ts';
import { storedFiles } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import { checkWritable, commit, retryOnConflict } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayOf } from '../../../runtime/time.ts';
import { recordRejects } from '../../rejects.ts';
import { loadArtists, otherArtist } from '../artists/dictionary.ts';
import { createMatcher, type Matcher } from '../artists/match.ts';
import { landingSpec } from '../landing.ts';
import { bronzeTable } from '../tables.ts';
import { type BloomSettings, defaultBloom } from './bloom.ts';
import bronzeSql from './bronze.sql';
import { inspectLanding, type LandingFile } from './landing-files.ts';
import { type BloomReport, findTakenBefore, refreshBloom } from './prefilter.ts';
import rematchedSql from './rematched.sql';
import { bronzeState } from './state.ts';
import { matchTitles } from './title-artists.ts';

export interface BronzeOptions {
  artists?: string;
  rebuild?: boolean;
  bloomCapacity?: number;
  bloomErrorRate?: number;
  /** In milliseconds. */
  lookback?: number;
}

export interface BronzeResult {
  files: number;
  rows_in: number;
  rows_kept: number;
  duplicates: number;
  rejects: number;
  /** Files without one usable row. They count as taken, so that they do not block later runs. */
  unusable_files: { source: string; error: string }[];
  /** With --rebuild: the old rows whose artist changed. */
  rematched: number | null;
  bloom: BloomReport | null;
}

/** A backlog is committed in batches of about a million rows, which fit in memory. Spilling doubles the cost of a read. */
const defaultBatchBytes = 400e6;

export async function runBronze(
  context: Context,
  options: BronzeOptions,
  batchBytes = defaultBatchBytes,
): Promise<BronzeResult> {
  const dictionary = await loadArtists(context, options.artists);
  const settings: BloomSettings = {
    capacity: options.bloomCapacity ?? defaultBloom.capacity,
    errorRate: options.bloomErrorRate ?? defaultBloom.errorRate,
    lookbackMs: options.lookback ?? defaultBloom.lookbackMs,
  };
  const rematched = options.rebuild ? await retryOnConflict(() => rematch(context, createMatcher(dictionary))) : null;

  // --strict must see every row before it commits any, and a cluster does best with all of them at once.
  const mostBytes = context.strict || context.engine.kind === 'spark' ? Infinity : batchBytes;
  const total: BronzeResult = {
    files: 0,
    rows_in: 0,
    rows_kept: 0,
    duplicates: 0,
    rejects: 0,
    unusable_files: [],
    bloom: null,
    rematched,
  };
  for (let isLast = false; !isLast;) {
    isLast = await retryOnConflict(async () => {
      let bronze = await openTable(context.store, bronzeTable);
      checkWritable(bronze);
      const { pending, touched } = await inspectLanding(bronze);
      if (touched.length > 0) {
        bronze = await commit(context, bronze, { operation: 'bronze', txns: touched.map((file) => file.receipt) });
      }
      const batch = firstBatch(pending, mostBytes);
      if (batch.length === 0) total.bloom = await refreshBloom(context, bronze, settings);
      else addBatch(total, await take(context, bronze, batch, createMatcher(dictionary), settings));
      return batch.length === pending.length;
    });
  }
  return total;
}

function firstBatch(files: LandingFile[], mostBytes: number): LandingFile[] {
  let bytes = 0;
  return files.filter(({ size }, index) => (bytes += size) <= mostBytes || index === 0);
}

function addBatch(total: BronzeResult, batch: Omit<BronzeResult, 'rematched'>): void {
  for (const count of ['files', 'rows_in', 'rows_kept', 'duplicates', 'rejects'] as const) total[count] += batch[count];
  total.unusable_files.push(...batch.unusable_files);
  total.bloom = batch.bloom && { ...batch.bloom, hits: batch.bloom.hits + (total.bloom?.hits ?? 0) };
}

async function take(
  context: Context,
  bronze: Snapshot,
  files: LandingFile[],
  match: Matcher,
  settings: BloomSettings,
): Promise<Omit<BronzeResult, 'rematched'>> {
  const { engine, store } = context;
  const input = await readInput(
    context,
    await storedFiles(context, store, files, (key) => key),
    { ...landingSpec, allowEmpty: true },
    { tolerateBadFiles: !context.strict },
  );

  const [prefilter] = await together(
    findTakenBefore(context, bronze, settings, input.rows),
    matchTitles(engine, input.rows, input.rowCount, match),
  );
  const now = context.now();
  const state = { ...bronzeState(bronze), batch: bronzeState(bronze).batch + 1 };
  const params = { incoming: input.rows, other: otherArtist, today: dayOf(now), now, batch: state.batch };
  const staged = await stageAppend(engine, bronze, { sql: bronzeSql, params });

  await recordRejects(context, 'bronze', input);
  const txns = files.map((file) => file.receipt);
  const committed = await commit(context, bronze, { operation: 'bronze', ...staged, state, txns });
  const bloom = await prefilter.save(committed);
  await input.close();
  await engine.drop('title_artists', 'bloom_hits');

  const kept = countRows(staged.add)!;
  return {
    files: files.length,
    rows_in: input.rowCount + input.rejectCount,
    rows_kept: kept,
    duplicates: input.rowCount - kept,
    rejects: input.rejectCount,
    unusable_files: input.files.flatMap(({ source, error }) => (error ? [{ source, error }] : [])),
    bloom,
  };
}

/** Applies the dictionary to the rows that bronze already has, and returns how many changed artist. */
async function rematch(context: Context, match: Matcher): Promise<number> {
  const { engine } = context;
  const bronze = await openTable(context.store, bronzeTable);
  checkWritable(bronze);
  await scanTable(engine, bronze);
  await matchTitles(engine, 'bronze', countRows(bronze.files) ?? 0, match);
  await engine.view('rematched', rematchedSql, { other: otherArtist });
  const [counted] = await engine.query<{ changed: number }>(
    'SELECT count(*) AS changed FROM rematched WHERE artist <> earlier_artist',
  );
  if (counted!.changed > 0) {
    const staged = await stageOverwrite(engine, bronze, { sql: 'SELECT * FROM rematched' });
    const state = { ...bronzeState(bronze), generation: bronzeState(bronze).generation + 1 };
    await commit(context, bronze, { operation: 'bronze --rebuild', ...staged, state });
  }
  return counted!.changed;
}
