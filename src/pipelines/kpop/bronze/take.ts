import type { Context } from '../../../engine/context.ts';
import { filesInSpans } from '../../../engine/file-spans.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import { storedFiles } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import { commit, CommitConflict, type Staged } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import { unlessRemoved } from '../../../lake/missing-files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayOf } from '../../../runtime/time.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import { importName, type LandingFile } from '../landing/files.ts';
import { landingFolder, landingSpec } from '../landing/landing.ts';
import { videosTable } from '../tables.ts';
import type { BloomSettings } from './bloom.ts';
import bronzeSql from './bronze.sql';
import { addToFilter, type BloomReport, findRecent } from './prefilter.ts';
import { type FetchedDay, recordSideRows } from './side-tables.ts';
import { bronzeOperations, bronzeState, countColumns, lastBatch, sameCounts } from './state.ts';
import { bronzeTable } from './tables.ts';
import { matchTitles } from './titles.ts';

export interface TakeSettings {
  dictionary: Dictionary;
  bloom: BloomSettings;
  /** A backlog is committed in batches of this many bytes of files. */
  batchBytes: number;
}

export interface Taken {
  files: number;
  rows_in: number;
  rows_kept: number;
  duplicates: number;
  rejects: number;
  /** Files without one usable row. They count as taken, so that they do not block later runs. */
  unusable_files: { source: string; error: string }[];
  bloom: BloomReport | null;
}

const counts = countColumns.join(', ');
const columns = [
  '_source',
  ...landingSpec.fields.map(({ name }) => name).filter((name) => name in bronzeTable.columns),
].join(', ');
const isMeasurement = `(coalesce(view_count, like_count, comment_count) IS NOT NULL
  AND fetched_at IS NOT NULL AND fetched_at IS DISTINCT FROM ts)`;

const fetchSpansSql = `SELECT min(fetched) AS "first", max(fetched) AS "last", bool_and(is_measurement) AS all_measurements,
    count(country) > 0 AS has_places, count(coalesce(due_at, opened_at)) > 0 AS has_premieres
  FROM (SELECT country, due_at, opened_at, coalesce(fetched_at, ts) AS fetched, ${isMeasurement} AS is_measurement FROM {{rows}}) AS times
  GROUP BY @day_of_ms(fetched)`;

/** The leading files that fit in `maxBytes` together, and at least one. */
export function firstBatch(files: LandingFile[], maxBytes: number): LandingFile[] {
  const batch: LandingFile[] = [];
  let bytes = 0;
  for (const file of files) {
    bytes += file.size;
    if (bytes > maxBytes && batch.length > 0) break;
    batch.push(file);
  }
  return batch;
}

/** Commits the new rows of some landing files as one batch, with their receipts. `forget` names receipts to drop. */
export async function takeFiles(
  context: Context,
  bronze: Snapshot,
  files: LandingFile[],
  settings: TakeSettings,
  forget: string[] = [],
): Promise<Taken> {
  const { engine, store } = context;
  const input = await unlessRemoved(store, files, async () =>
    readInput(
      context,
      await storedFiles(context, store, files, importName),
      { ...landingSpec, allowEmpty: true },
      { tolerateBadFiles: !context.strict },
    ),
  );
  // Another process has compressed or removed a file, so the caller's retry must list them again.
  if (!input) throw new CommitConflict(store.locate(landingFolder));
  const { rows, rowCount } = input;
  const spans = await engine.query<FetchedDay & { all_measurements: boolean }>(fetchSpansSql, { rows });
  const allMeasurements = spans.every((span) => span.all_measurements);
  const videos = await scanTable(engine, await openTable(store, videosTable));
  const now = context.now();
  const state = { ...bronzeState(bronze), batch: lastBatch(bronze) + 1 };
  const titles = await matchTitles(context, { rows, rowCount, videos }, settings.dictionary);
  // Titles and ids both keep JavaScript busy, so the ids wait until the engine has the rows to write.
  const filtering = addToFilter(context, bronze, settings.bloom, rows);

  async function stageRows(): Promise<Staged> {
    // A daily fetch is later than every stored row, so this is no file at all.
    const files = filesInSpans(bronze.files, 'fetched_at', spans);
    const params = {
      ...titles.params,
      incoming: rows,
      sameTimes: await scanTable(engine, bronze, { files }),
      // Measurements, which are all that a daily run brings, do not depend on the look-back: the filter is not asked.
      recent: allMeasurements
        ? await scanTable(engine, bronze, { files: [] })
        : await findRecent(context, bronze, settings.bloom, await filtering),
      columns,
      counts,
      sameCountsAsTaken: sameCounts('taken', 'arrived'),
      sameCountsAsRecent: sameCounts('recent', 'arrived'),
      isMeasurement,
      repeatKey: `@hash(video_id, ${counts}${allMeasurements ? ', fetched_at' : ''})`,
      today: dayOf(now),
      now,
      batch: state.batch,
    };
    return stageAppend(engine, bronze, { sql: bronzeSql, params, onlyPartition: { ingest_date: params.today } });
  }
  const [prefilter, staged] = await together(filtering, stageRows());

  await recordRejects(context, 'bronze', input);
  await recordSideRows(context, rows, spans);
  const txns = files.map((file) => file.receipt);
  const change = { operation: bronzeOperations.take, ...staged, state, txns, forget };
  const committed = await commit(context, bronze, change);
  const bloom = (await prefilter?.save(committed)) ?? null;
  await input.close();

  const kept = countRows(staged.add)!;
  return {
    files: files.length,
    rows_in: rowCount + input.rejectCount,
    rows_kept: kept,
    duplicates: rowCount - kept,
    rejects: input.rejectCount,
    unusable_files: input.files.flatMap(({ source, error }) => (error ? [{ source, error }] : [])),
    bloom,
  };
}
