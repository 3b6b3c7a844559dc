import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { scanTable, stageOverwrite, stageReplace } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { AddFile, Txn } from '../../lake/actions.ts';
import type { Changes } from '../../lake/changes.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { backlogOf } from '../../steps/derived.ts';
import jobsSql from './jobs.sql';
import { jobsTable, reviewsTable, statisticsColumns } from './tables.ts';

/** Messages from the control topic, and their offsets. */
export interface Control {
  input?: Input;
  offsets: readonly Txn[];
}

const reportsSql = `SELECT job_id, lower(status) AS status, expected_count, _line FROM {{input}}
  WHERE lower(step) = 'collection' AND lower(status) IN ('done', 'fail')`;
const noReportsSql = `SELECT '' AS job_id, '' AS status, 0 AS expected_count, 0 AS _line WHERE false`;

/** The id and the statistics, as JSON, of each job in `review_jobs` that a relation mentions. */
export const jobRowsSql = (relation: string): string =>
  `SELECT job_id, @json_bytes(${Object.keys(statisticsColumns).join(', ')}) AS json
  FROM review_jobs WHERE job_id IN (SELECT job_id FROM ${relation})`;

/** The files whose counts can be added to the stored ones, unless rows were deleted or the files may be gone. */
function addable(reviews: Snapshot, changes: Changes | undefined): AddFile[] | undefined {
  const live = new Set(reviews.files.map(({ path }) => path));
  return changes && !changes.removedRows && changes.added.every(({ path }) => live.has(path))
    ? changes.added
    : undefined;
}

/** Defines `changed_jobs`, and gives their number: the jobs that `added` or `reports` touch, or without `added`, all. */
export async function computeJobs(
  { engine }: Context,
  jobs: Snapshot,
  reviews: Snapshot,
  added?: AddFile[],
  reports?: Input,
): Promise<number> {
  await scanTable(engine, reviews, { as: 'added_reviews', files: added });
  await scanTable(engine, jobs);
  await engine.view('crawler_reports', reports ? reportsSql : noReportsSql, { input: reports?.rows });
  const { rows } = await engine.materialize('changed_jobs', jobsSql, { rebuild: !added });
  return rows;
}

/** Brings `review_jobs` up to date with `reviews`, whichever run added them, and takes in the crawler's reports. */
export async function updateJobs(context: Context, { input, offsets }: Control = { offsets: [] }): Promise<void> {
  const { engine, store, log } = context;
  await retryOnConflict(async () => {
    const jobs = await openTable(store, jobsTable);
    const reviews = await openTable(store, reviewsTable);
    const { changes, txns, isEmpty } = await backlogOf(jobs, reviews, log);
    if (isEmpty && offsets.length === 0) return;

    const added = addable(reviews, changes);
    const changed = await computeJobs(context, jobs, reviews, added, input);
    const sql = 'SELECT * FROM changed_jobs';
    const where = 'EXISTS (SELECT 1 FROM changed_jobs WHERE changed_jobs.job_id = old.job_id)';
    const staged = added
      ? await stageReplace(engine, jobs, { sql, where, candidates: changed > 0 ? jobs.files : [] })
      : await stageOverwrite(engine, jobs, { sql });
    const change = { operation: 'review', ...staged, txns: [...txns, ...offsets] };
    await compactIfNeeded(context, await commit(context, jobs, change));
  });
}
