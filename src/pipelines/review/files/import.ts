// Importing files of reviews, in a way that can be undone.
import { createHash, type Hash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { locateFiles } from '../../../input/locate.ts';
import { type ReadingReport, reportReading } from '../../../input/notes.ts';
import { readInput } from '../../../input/read.ts';
import type { Input, InputFile } from '../../../input/spec.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { usageError } from '../../../runtime/errors.ts';
import { chainAhead, together } from '../../../runtime/parallel.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import { type Tally, tallyOf } from '../../../steps/tally.ts';
import { commandFor } from '../../../terminal/hints.ts';
import { writeOutFile } from '../../../terminal/out-file.ts';
import { findScales, onFiveStars, type ReviewOptions } from '../read/options.ts';
import { reviewSpec } from '../read/specs.ts';
import { identifyReviews } from '../store/clean.ts';
import { importsOf, importTxn, type Origin } from '../store/duplicates.ts';
import { envelopeBytes, envelopePacker, type ReviewRow, reviewRowColumns } from '../store/envelopes.ts';
import { type AllRatings, type JobStatistics, summariseJobs, updateJobs } from '../store/jobs.ts';
import { stageReviews } from '../store/store.ts';
import { reviewsTable } from '../tables.ts';
import { differingDuplicates, missingFields, noValidReview } from './check.ts';

/** Not the file's name: a copy under another name would then be imported again. */
export const defaultJobId = 'default';

const minPageRows = 200_000;
const maxPages = 16;

export interface ImportResult extends Tally {
  /** Every job that the files mention, the largest first. */
  jobs: JobStatistics[];
  allRatings: AllRatings[];
  reading: ReadingReport;
  /** The ids of the files' rows, for `importedLines`. */
  ids: Relation;
}

/** `input` is the files' reviews as they were read. `rated` has their ratings on five stars, and every note. */
export async function readReviews(
  context: Context,
  files: InputFile[],
  options: ReviewOptions,
): Promise<{ input: Input; rated: Input }> {
  const input = await readInput(context, files, reviewSpec(options.jobId ?? defaultJobId), options);
  const { scales, notes } = await findScales(context, input, options);
  const rated = await onFiveStars(context, input, options, scales);
  return { input, rated: { ...rated, notes: [...input.notes, ...notes, ...(await missingFields(context, input))] } };
}

export async function importReviews(
  context: Context,
  files: InputFile[],
  options: ReviewOptions,
): Promise<ImportResult> {
  const jobId = options.jobId ?? defaultJobId;
  const { input, rated } = await readReviews(context, files, options);
  await recordRejects(context, 'review', input);
  const { added, ids, stored, importId } = await storeImport(context, files, { input, rated }, { ...options, jobId });
  const notes = added < input.rowCount ? await differingDuplicates(context, input, ids, jobId, stored) : [];
  await input.close();
  await updateJobs(context);
  await compactIfNeeded(context, await openTable(context.store, reviewsTable));

  const { jobs, allRatings } = await summariseJobs(context, ids);
  if (jobs.every((job) => job.valid_reviews === 0) && !rated.notes.some(({ kind }) => kind === 'warning'))
    notes.push(noValidReview(jobs));
  const reading = reportReading(context, [rated], notes);
  // The first copy of a review stays, so the same command with another flag would change nothing, or count twice.
  if (importId && reading.notes.some(({ fix }) => fix !== null))
    context.log.info(
      `To read the files in another way, first take them out: ${commandFor(context, `undo ${importId}`)}`,
    );
  return { ...tallyOf(input, added), jobs, allRatings, reading, ids };
}

/** Imports what --from names, and writes its reviews to `out`, if that is given. */
export async function importPaths(
  context: Context,
  paths: string[],
  options: ReviewOptions & { out?: string },
): Promise<ImportResult> {
  const { out } = options;
  const files = await locateFiles(context, paths);
  if (out && files.some(({ path }) => path === resolve(out))) {
    throw usageError(`--out would overwrite ${out}, which --from reads. Write it somewhere else.`);
  }
  const result = await importReviews(context, files, options);
  if (out) await writeOutFile(out, importedLines(context, result.ids));
  return result;
}

/**
 * NDJSON envelopes of an import's reviews, in the files' order and as the table has them. Reviews that an earlier run
 * stored are there too, so that running again after a kill gives the whole output.
 */
export async function* importedLines({ engine, store }: Context, ids: Relation): AsyncGenerator<Buffer | string> {
  const reviews = await scanTable(engine, await openTable(store, reviewsTable));
  const { relation: ordered, rows: count } = await engine.materialize(
    'SELECT job_id, review_id, row_number() OVER (ORDER BY _source, _line) AS place FROM {{ids}} WHERE NOT is_repeat',
    { ids },
  );
  const sql = `SELECT ${reviewRowColumns} FROM {{reviews}} JOIN {{ordered}} USING (job_id, review_id)
    WHERE place > $done AND place <= $done + $pageRows ORDER BY place`;
  // Two pages are held in memory whole, and each costs a pass over the table.
  const pageRows = Math.max(minPageRows, Math.ceil(count / maxPages));
  const packer = envelopePacker(envelopeBytes);
  const pages = Array.from({ length: Math.ceil(count / pageRows) }, (_, page) =>
    engine.stream<ReviewRow>(sql, { reviews, ordered, done: page * pageRows, pageRows }),
  );
  for await (const rows of chainAhead(pages)) {
    for (const { value } of packer.add(rows)) yield* [value, '\n'];
  }
  for (const { value } of packer.finish()) yield* [value, '\n'];
}

/** The flags that change what a file's rows become. */
const readingFlags: (keyof ReviewOptions)[] = [
  'map',
  'encoding',
  'delimiter',
  'dateOrder',
  'decimal',
  'sheet',
  'header',
  'ratingScale',
  'jobId',
  'literal',
];

/** Reads into one buffer, which takes less CPU than a stream's new buffer for each chunk. */
async function hashFile(hash: Hash, path: string, buffer: Buffer): Promise<void> {
  const file = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length);
      if (bytesRead === 0) return;
      hash.update(buffer.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}

/** The same bytes under the same flags are the same import, so repeating a command never makes a second one. */
async function originOf(files: InputFile[], input: Input, options: ReviewOptions): Promise<Origin> {
  const hash = createHash('sha256').update(
    JSON.stringify([input.rowCount, ...readingFlags.map((flag) => options[flag])]),
  );
  const buffer = Buffer.allocUnsafe(2 ** 20);
  for (const { path, download } of files) {
    // A file that Spark reads in its bucket is not downloaded for this.
    if (download) hash.update(path);
    else await hashFile(hash, path, buffer);
  }
  const others = files.length > 1 ? ` and ${files.length - 1} more` : '';
  return { id: `review-${hash.digest('hex').slice(0, 12)}`, source: files[0]!.source + others };
}

interface StoredImport {
  added: number;
  /** The ids of the input's rows. */
  ids: Relation;
  /** See `StagedReviews`. */
  stored?: Relation;
  /** What `undo` calls it. An input without rows makes no import. */
  importId?: string;
}

/** Adds the input's new reviews to the table. `rated` is `input` with ratings out of five. */
async function storeImport(
  context: Context,
  files: InputFile[],
  { input, rated }: { input: Input; rated: Input },
  options: ReviewOptions,
): Promise<StoredImport> {
  const [origin, ids] = await together(
    originOf(files, input, options),
    identifyReviews(context.engine, input, options.jobId, 'files'),
  );
  if (input.rowCount === 0) return { added: 0, ids: ids.all };
  return retryOnConflict(async () => {
    const reviews = await openTable(context.store, reviewsTable);
    const known = importsOf(reviews).find(({ id }) => id === origin.id);
    const entry = known ?? { ...origin, version: reviews.version + 1, importedAt: context.now() };
    const { staged, txns, stored } = await stageReviews(context, reviews, { input: rated, ids, options }, entry);
    if (!known) txns.push(importTxn(entry));
    if (staged.add.length + txns.length > 0) await commit(context, reviews, { operation: 'review', ...staged, txns });
    return { added: countRows(staged.add)!, ids: ids.all, stored, importId: origin.id };
  });
}
