// What `status` and `doctor` say of review's tables.
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { backlogOf } from '../../steps/derived.ts';
import { fault, type Finding, ok, recomputeAdvice, reloadAdvice, warning } from '../../steps/finding.ts';
import { formatNumber, plural, printable } from '../../terminal/format.ts';
import type { Checks, StatusReport } from '../pipeline.ts';
import { importsMissingDuplicates } from './store/duplicates.ts';
import { computeJobs, statisticsJson } from './store/jobs.ts';
import { duplicatesTable, jobsTable, reviewsTable } from './tables.ts';

export async function status(context: Context): Promise<StatusReport> {
  const stuck = await stuckJobs(context);
  return { json: { stuck_jobs: stuck }, pending: describeStuckJobs(stuck) };
}

export const checks: Checks = {
  agreement: checkReviewTables,
  recovery: { [reviewsTable.name]: reloadAdvice(reviewsTable), [jobsTable.name]: recomputeAdvice(jobsTable, 'review') },
};

interface StuckJob {
  job_id: string;
  collection_status: 'done' | 'fail';
  expected_count: number | null;
  actual_count: number;
}

/** Jobs that will not complete by themselves: the crawl failed, or it reported more reviews than have arrived. */
async function stuckJobs({ local, store }: Context): Promise<StuckJob[]> {
  const jobs = await openTable(store, jobsTable);
  if (jobs.files.length === 0) return [];
  return local.query<StuckJob>(
    `SELECT job_id, collection_status, expected_count, total_reviews AS actual_count FROM {{jobs}}
    WHERE collection_status = 'fail' OR total_reviews < expected_count ORDER BY collection_status, job_id`,
    { jobs: await scanTable(local, jobs) },
  );
}

const stuckJobsShown = 20;

function describeStuckJobs(jobs: StuckJob[]): string[] {
  const lines = jobs.slice(0, stuckJobsShown).map(({ job_id, collection_status, expected_count, actual_count }) => {
    const job = `review job ${printable(job_id, 60)}`;
    if (collection_status === 'fail') return `${job} failed in the crawler, after ${plural(actual_count, 'review')}`;
    return `${job} is stuck at ${formatNumber(actual_count)} of ${plural(expected_count!, 'review')}`;
  });
  return jobs.length > stuckJobsShown
    ? [...lines, `and ${plural(jobs.length - stuckJobsShown, 'more job')}: see --json`]
    : lines;
}

// For `doctor --deep`: whether review's tables agree with each other.

const runReview = 'Run `pipeline review` again, on any input that it has read before.';

export async function checkReviewTables(context: Context): Promise<Finding[]> {
  const jobs = await openTable(context.store, jobsTable);
  const reviews = await openTable(context.store, reviewsTable);
  if (jobs.version < 0 && reviews.version < 0) return [];
  const local = { ...context, engine: context.local };
  return [...(await checkReviews(local, reviews)), await checkJobs(local, jobs, reviews)];
}

async function checkReviews(context: Context, reviews: Snapshot): Promise<Finding[]> {
  const { engine, store } = context;
  const findings: Finding[] = [];
  const { rows: repeated } = await engine.materialize(
    'SELECT job_id, review_id FROM {{reviews}} GROUP BY job_id, review_id HAVING count(*) > 1',
    { reviews: await scanTable(engine, reviews) },
  );
  if (repeated > 0) {
    const fix = 'Another program has written to it. Delete the extra rows, or restore data/review from a backup.';
    findings.push(fault(reviewsTable.name, `reviews that are stored more than once: ${repeated}`, fix));
  }
  const duplicates = await scanTable(engine, await openTable(store, duplicatesTable));
  const [incomplete] = await importsMissingDuplicates(engine, reviews, duplicates);
  if (incomplete) {
    const detail = `it has lost rows from ${incomplete.source}, so earlier imports cannot be undone`;
    const fix = `Restore ${duplicatesTable.path} from the same backup as ${reviewsTable.path}, or import those files again.`;
    findings.push(warning(duplicatesTable.name, detail, fix));
  }
  return findings;
}

async function checkJobs({ engine }: Context, jobs: Snapshot, reviews: Snapshot): Promise<Finding> {
  const { name, path } = jobsTable;
  const stored = await scanTable(engine, jobs);
  const computed = await computeJobs(engine, stored, reviews);
  const differing = await engine.query<{ job_id: string }>(
    `SELECT job_id
    FROM (
      SELECT job_id, {{json}} AS json FROM {{computed}} UNION ALL SELECT job_id, {{json}} AS json FROM {{stored}}
    ) AS both_sides
    GROUP BY job_id HAVING count(*) <> 2 OR count(DISTINCT json) <> 1 ORDER BY job_id`,
    { stored, computed: computed.relation, json: statisticsJson },
  );
  if (differing.length === 0) return ok(name, 'agrees with reviews');

  const { isEmpty, rebuildCause } = await backlogOf(jobs, reviews);
  if (!isEmpty && !rebuildCause) return warning(name, 'has yet to take in the latest changes to reviews', runReview);
  const others = differing.length > 1 ? ` and ${differing.length - 1} more` : '';
  const detail = `disagrees with reviews on the job ${differing[0]!.job_id}${others}`;
  return rebuildCause
    ? fault(name, `${detail}. ${rebuildCause}`, runReview)
    : fault(name, detail, `Move ${path} away. ${runReview}`);
}
