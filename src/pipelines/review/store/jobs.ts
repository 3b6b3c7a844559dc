import { compactIfNeeded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Materialized, Relation } from '../../../engine/engine.ts';
import { scanTable, stageOverwrite, stageReplace } from '../../../engine/tables.ts';
import type { Input } from '../../../input/spec.ts';
import type { AddFile, Txn } from '../../../lake/actions.ts';
import type { Changes } from '../../../lake/changes.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { backlogOf } from '../../../steps/derived.ts';
import { jobsTable, reviewsTable, statisticsColumns } from '../tables.ts';
import jobsSql from './jobs.sql';

/** Messages from the control topic, and their offsets. */
interface Control {
  input?: Input;
  offsets: readonly Txn[];
}

const reportsSql = `SELECT job_id, lower(status) AS status, expected_count, _line FROM {{input}}
  WHERE lower(step) = 'collection' AND lower(status) IN ('done', 'fail')`;
const noReportsSql = `SELECT '' AS job_id, '' AS status, 0 AS expected_count, 0 AS _line WHERE false`;

/**
 * The new files, whose counts can be added to the stored ones. Undefined if every job must be computed again: rows were
 * deleted, or a new file has since been compacted, and so may have been vacuumed.
 */
function appendedFiles(reviews: Snapshot, changes: Changes | undefined): AddFile[] | undefined {
  const live = new Set(reviews.files.map(({ path }) => path));
  return changes && !changes.removedRows && changes.added.every(({ path }) => live.has(path))
    ? changes.added
    : undefined;
}

/** New rows for the jobs that `added` or `reports` touch. Without `added`, every job is computed from all reviews. */
export async function computeJobs(
  engine: Engine,
  jobs: Relation,
  reviews: Snapshot,
  added?: AddFile[],
  reports?: Input,
): Promise<Materialized> {
  return engine.materialize(jobsSql, {
    jobs,
    reviews: await scanTable(engine, reviews, { files: added }),
    reports: await engine.view(reports ? reportsSql : noReportsSql, { input: reports?.rows }),
    rebuild: !added,
  });
}

/** Brings `review_jobs` up to date with `reviews`, whichever run added them, and takes in the crawler's reports. */
export async function updateJobs(context: Context, { input, offsets }: Control = { offsets: [] }): Promise<void> {
  const { engine, store, log } = context;
  await retryOnConflict(async () => {
    const jobs = await openTable(store, jobsTable);
    const reviews = await openTable(store, reviewsTable);
    const { changes, txns, isEmpty } = await backlogOf(jobs, reviews, log);
    if (isEmpty && offsets.length === 0 && !input) return;

    const added = appendedFiles(reviews, changes);
    const changed = await computeJobs(engine, await scanTable(engine, jobs), reviews, added, input);
    const rows = { sql: 'SELECT * FROM {{changed}}', params: { changed: changed.relation } };
    const where = 'EXISTS (SELECT 1 FROM {{changed}} AS changed WHERE changed.job_id = old.job_id)';
    const staged = added
      ? await stageReplace(engine, jobs, { ...rows, where, candidates: changed.rows > 0 ? jobs.files : [] })
      : await stageOverwrite(engine, jobs, rows);
    const change = { operation: 'review', ...staged, txns: [...txns, ...offsets] };
    await compactIfNeeded(context, await commit(context, jobs, change));
  });
}

/** A job's statistics, as `--json` prints them and Kafka gets them. */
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

/** SQL for the JSON of a row of `review_jobs`. It is quicker to fetch than the nested values one by one. */
export const statisticsJson = `@json_bytes(${Object.keys(statisticsColumns).join(', ')})`;

/** One row per job that `reviews` mentions. */
export const statisticsSql = `SELECT job_id, ${statisticsJson} AS json
  FROM {{jobs}} WHERE job_id IN (SELECT job_id FROM {{reviews}})`;

/** A job's statistics average its valid reviews. This also covers the ratings without text or a date. */
export interface AllRatings {
  job_id: string;
  ratings: number;
  avg_rating: number;
}

const allRatingsSql = `SELECT job_id, count(*) AS ratings,
    CAST(sum(CAST(rating AS DECIMAL(18, 4))) AS DOUBLE) / count(*) AS avg_rating
  FROM {{reviews}} WHERE is_valid_rating = 1 AND job_id IN (SELECT job_id FROM {{ids}}) GROUP BY job_id ORDER BY job_id`;

/** Of the jobs that a relation mentions: their stored statistics, the largest job first, and all their ratings. */
export async function summariseJobs(
  { engine, store }: Context,
  mentioned: Relation,
): Promise<{ jobs: JobStatistics[]; allRatings: AllRatings[] }> {
  const jobs = await scanTable(engine, await openTable(store, jobsTable));
  const reviews = await scanTable(engine, await openTable(store, reviewsTable));
  const { relation: ids } = await engine.materialize('SELECT DISTINCT job_id FROM {{mentioned}}', { mentioned });
  const [rows, allRatings] = await together(
    engine.query<{ json: Uint8Array }>(`${statisticsSql} ORDER BY total_reviews DESC, job_id`, { jobs, reviews: ids }),
    engine.query<AllRatings>(allRatingsSql, { reviews, ids }),
  );
  return { jobs: rows.map(({ json }) => JSON.parse(Buffer.from(json).toString()) as JobStatistics), allRatings };
}
