import { resolve } from 'node:path';
import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import { scanTable } from '../../engine/tables.ts';
import { locateFiles } from '../../input/locate.ts';
import { type ReadingReport, reportReading } from '../../input/notes.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputFile } from '../../input/spec.ts';
import { openTable } from '../../lake/snapshot.ts';
import { usageError } from '../../runtime/errors.ts';
import { chainAhead } from '../../runtime/parallel.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { type Tally, tallyOf } from '../../steps/tally.ts';
import { writeOutFile } from '../../terminal/out-file.ts';
import { differingDuplicates, missingFields, noValidReview } from './check-import.ts';
import { envelopeBytes, envelopePacker, type ReviewRow, reviewRowColumns } from './envelopes.ts';
import { storeImport } from './imports.ts';
import { updateJobs } from './jobs.ts';
import type { ReviewOptions } from './options.ts';
import { findScales, onFiveStars } from './rating-scale.ts';
import { reviewSpec } from './specs.ts';
import { type JobStatistics, readStatistics } from './statistics.ts';
import { reviewsTable } from './tables.ts';

/** Not the file's name: a copy under another name would then be imported again. */
export const defaultJobId = 'default';

const minPageRows = 200_000;
const maxPages = 16;

export interface ImportResult extends Tally {
  /** Every job that the files mention, the largest first. */
  jobs: JobStatistics[];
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
  const { added, ids, stored } = await storeImport(context, files, { input, rated }, { ...options, jobId });
  const notes = added < input.rowCount ? await differingDuplicates(context, input, ids, jobId, stored) : [];
  await input.close();
  await updateJobs(context);
  await compactIfNeeded(context, await openTable(context.store, reviewsTable));

  const jobs = await readStatistics(context, ids);
  if (jobs.every((job) => job.valid_reviews === 0) && !rated.notes.some(({ kind }) => kind === 'warning'))
    notes.push(noValidReview(jobs));
  return { ...tallyOf(input, added), jobs, reading: reportReading(context, [rated], notes), ids };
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
