import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { type ReadingReport, reportReading } from '../../input/notes.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputFile, InputOptions } from '../../input/spec.ts';
import { openTable } from '../../lake/snapshot.ts';
import { chainAhead } from '../../runtime/parallel.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { type Tally, tallyOf } from '../../steps/tally.ts';
import { differingDuplicates, missingFields, noValidReview } from './check-import.ts';
import { envelopeBytes, envelopePacker, type ReviewRow, reviewRowsSql } from './envelopes.ts';
import { storeImport } from './imports.ts';
import { jobRowsSql, updateJobs } from './jobs.ts';
import { findScales, onFiveStars, type RatingOptions } from './rating-scale.ts';
import { reviewSpec } from './specs.ts';
import type { ReviewRules } from './store.ts';
import { jobsTable, reviewsTable } from './tables.ts';

export interface JobStatistics {
  job_id: string;
  total_reviews: number;
  valid_reviews: number;
  invalid_reviews: number;
  empty_reviews: number;
  invalid_ratings: number;
  invalid_dates: number;
  trial_reviews: number;
  valid_trial_reviews: number;
  avg_rating: number | null;
  avg_rating_without_trial: number | null;
  rating_distribution: Record<string, number>;
  keyword_tags: { keyword: string; tag: string; count: number; share: number }[];
}

/** Not the file's name: a copy under another name would then be imported again. */
export const defaultJobId = 'default';

const fewestPageRows = 200_000;
const mostPages = 16;

type ImportOptions = InputOptions & ReviewRules & RatingOptions;

/** The files' reviews as they were read, and `rated` on five stars and with every note. */
export async function readReviews(
  context: Context,
  files: InputFile[],
  options: ImportOptions,
): Promise<{ input: Input; rated: Input }> {
  const input = await readInput(context, files, reviewSpec(options.jobId ?? defaultJobId), options);
  const { scales, notes } = await findScales(context, input, options);
  const rated = await onFiveStars(context, input, options, scales);
  return { input, rated: { ...rated, notes: [...input.notes, ...notes, ...(await missingFields(context, input))] } };
}

/** Loads files, and gives the statistics of every job that they mention, the largest first. */
export async function importReviews(
  context: Context,
  files: InputFile[],
  options: ImportOptions,
): Promise<Tally & { jobs: JobStatistics[]; reading: ReadingReport }> {
  const { engine, store } = context;
  const rules = { ...options, jobId: options.jobId ?? defaultJobId };
  const { input, rated } = await readReviews(context, files, options);
  await recordRejects(context, 'review', input);
  const added = await storeImport(context, files, { input, rated }, rules);
  const notes = added < input.rowCount ? await differingDuplicates(context, input, rules.jobId, 'stored_reviews') : [];
  await input.close();
  await updateJobs(context);
  await compactIfNeeded(context, await openTable(store, reviewsTable));

  await scanTable(engine, await openTable(store, jobsTable));
  // As JSON, because fetching nested values one by one is slow.
  const rows = await engine.query<{ json: Uint8Array }>(
    `${jobRowsSql('review_ids')} ORDER BY total_reviews DESC, job_id`,
  );
  const jobs = rows.map(({ json }) => JSON.parse(Buffer.from(json).toString()) as JobStatistics);
  if (jobs.every((job) => job.valid_reviews === 0) && !rated.notes.some(({ kind }) => kind === 'warning'))
    notes.push(noValidReview(jobs));
  return { ...tallyOf(input, added), jobs, reading: reportReading(context, [rated], notes) };
}

/**
 * After `importReviews`: NDJSON envelopes of every review in those files, in order and as the table has it. Reviews that an earlier
 * run stored are there too, so that running again after a kill gives the whole output.
 */
export async function* importedLines({ engine, store }: Context): AsyncGenerator<Buffer | string> {
  await scanTable(engine, await openTable(store, reviewsTable));
  const { rows: count } = await engine.materialize(
    'ordered_ids',
    'SELECT job_id, review_id, row_number() OVER (ORDER BY _source, _line) AS place FROM review_ids WHERE NOT is_repeat',
  );
  const sql = `${reviewRowsSql('reviews JOIN ordered_ids USING (job_id, review_id)')}
    WHERE place > $done AND place <= $done + $pageRows ORDER BY place`;
  // Two pages are held in memory whole, and each costs a pass over the table.
  const pageRows = Math.max(fewestPageRows, Math.ceil(count / mostPages));
  const packer = envelopePacker(envelopeBytes);
  const pages = Array.from({ length: Math.ceil(count / pageRows) }, (_, page) =>
    engine.stream<ReviewRow>(sql, { done: page * pageRows, pageRows }),
  );
  for await (const rows of chainAhead(pages)) {
    for (const { value } of packer.add(rows)) yield* [value, '\n'];
  }
  for (const { value } of packer.finish()) yield* [value, '\n'];
}
