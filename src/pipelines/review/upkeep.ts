import type { Context } from '../../engine/context.ts';
import { recomputeAdvice, reloadAdvice } from '../../steps/recovery.ts';
import type { Checks, StatusReport } from '../pipeline.ts';
import { checkReviewTables } from './check.ts';
import { describeStuckJobs } from './output.ts';
import { stuckJobs } from './pending.ts';
import { jobsTable, reviewsTable } from './tables.ts';

export async function status(context: Context): Promise<StatusReport> {
  const stuck = await stuckJobs(context);
  return { json: { stuck_jobs: stuck }, pending: describeStuckJobs(stuck) };
}

export const checks: Checks = {
  agreement: checkReviewTables,
  recovery: { [reviewsTable.name]: reloadAdvice(reviewsTable), [jobsTable.name]: recomputeAdvice(jobsTable, 'review') },
};
