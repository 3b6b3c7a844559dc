import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { jobsTable } from './tables.ts';

export interface StuckJob {
  job_id: string;
  collection_status: 'done' | 'fail';
  expected_count: number | null;
  actual_count: number;
}

/** Jobs that will not complete by themselves: the crawl failed, or it reported more reviews than have arrived. */
export async function stuckJobs({ local, store }: Context): Promise<StuckJob[]> {
  const jobs = await openTable(store, jobsTable);
  if (jobs.files.length === 0) return [];
  return local.query<StuckJob>(
    `SELECT job_id, collection_status, expected_count, total_reviews AS actual_count FROM {{jobs}}
    WHERE collection_status = 'fail' OR total_reviews < expected_count ORDER BY collection_status, job_id`,
    { jobs: await scanTable(local, jobs) },
  );
}
