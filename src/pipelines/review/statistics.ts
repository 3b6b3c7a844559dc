// A job's statistics, as `--json` prints them and Kafka gets them.
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import { scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { jobsTable, statisticsColumns } from './tables.ts';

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

/** The stored statistics of the jobs that `reviews` mentions, the largest job first. */
export async function readStatistics({ engine, store }: Context, reviews: Relation): Promise<JobStatistics[]> {
  const jobs = await scanTable(engine, await openTable(store, jobsTable));
  const sql = `${statisticsSql} ORDER BY total_reviews DESC, job_id`;
  const rows = await engine.query<{ json: Uint8Array }>(sql, { jobs, reviews });
  return rows.map(({ json }) => JSON.parse(Buffer.from(json).toString()) as JobStatistics);
}
