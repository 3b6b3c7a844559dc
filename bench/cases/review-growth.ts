import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { type Context, inScope } from '../../src/engine/context.ts';
import { scanTable, stageAppend } from '../../src/engine/tables.ts';
import type { AddFile } from '../../src/lake/actions.ts';
import { commit } from '../../src/lake/commit.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { demoReviews } from '../../src/pipelines/review/demo.ts';
import { updateJobs } from '../../src/pipelines/review/store/jobs.ts';
import { createBatchStore } from '../../src/pipelines/review/stream/stream.ts';
import { reviewsTable } from '../../src/pipelines/review/tables.ts';
import type { TopicBatch } from '../../src/steps/stream.ts';
import type { Tally } from '../../src/steps/tally.ts';
import type { BenchCase } from '../measure.ts';
import { inProcess, mean, millisecondsOf, topicBatch } from '../stream-data.ts';

/** About what a stream's compaction leaves. */
const fileRows = 20_000;
const jobRows = 2000;
const batchRows = 500;
const repeatedRows = 10;
const timedBatches = 48;

const noReports = { messages: [], offsets: [] };
/** Publishing reads only the batch's own files, so it is left out: it would add the same to both sides. */
function startStream(context: Context): (reviews: TopicBatch, reports: TopicBatch, lag: number) => Promise<Tally> {
  const store = createBatchStore({ mark: async () => [], flush: async () => {} }, {});
  return (...batch) => inScope(context, (scoped) => store(scoped, ...batch));
}

/** Ids in no order, so that Parquet's own bounds skip nothing. */
const jobIdOf = (job: number): string => createHash('md5').update(String(job)).digest('hex');
const samples = [...demoReviews({ rows: jobRows, jobs: 1, crawledMs: Date.parse('2025-09-10') })].map(
  (line) => JSON.parse(line) as object,
);
const reviewsOf = (job: number, from: number, count: number): object[] =>
  samples.slice(from, from + count).map((row, at) => ({ ...row, job_id: jobIdOf(job), review_id: from + at }));

/** One job goes through the pipeline, and the others are copies of it. */
async function fill(folder: string, rows: number): Promise<Context> {
  const context = inProcess(folder);
  await startStream(context)(topicBatch(reviewsOf(0, 0, jobRows), 0), noReports, 0);
  const reviews = await openTable(context.store, reviewsTable);
  const { relation: firstJob } = await context.engine.materialize('SELECT * FROM {{reviews}}', {
    reviews: await scanTable(context.engine, reviews),
  });
  const sql = `SELECT first_job.* REPLACE (md5(CAST(job AS STRING)) AS job_id)
    FROM range($first, $first + $jobs) AS jobs (job), {{firstJob}} AS first_job`;
  const add: AddFile[] = [];
  for (let done = 0; done < rows; done += fileRows) {
    const params = { firstJob, first: done / jobRows, jobs: fileRows / jobRows };
    add.push(...(await stageAppend(context.engine, reviews, { sql, params })).add);
  }
  await commit(context, reviews, { operation: 'review', add, remove: reviews.files });
  await updateJobs(context);
  return context;
}

/** Each batch goes on with a new job, and repeats a few reviews of a stored one. */
function batchesOn(context: Context): (batch: number) => Promise<number> {
  const store = startStream(context);
  return (batch) => {
    const at = batch * batchRows;
    const rows = [
      ...reviewsOf(-1 - Math.floor(at / jobRows), at % jobRows, batchRows),
      ...reviewsOf(batch, 0, repeatedRows),
    ];
    return millisecondsOf(async () => {
      const { added } = await store(topicBatch(rows, jobRows + batch * rows.length), noReports, 0);
      if (added !== batchRows) throw new Error(`a batch added ${added} reviews, and not ${batchRows}`);
    });
  };
}

export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.max(100_000, Math.round(10_000_000 * scale));
  const lakes = [await fill(join(folder, 'small'), 100_000), await fill(join(folder, 'large'), rows)];
  const [onSmall, onLarge] = lakes.map(batchesOn);
  const [small, large]: [number[], number[]] = [[], []];
  for (let batch = 0; batch < timedBatches + 2; batch++) {
    small.push(await onSmall!(batch));
    large.push(await onLarge!(batch));
  }
  for (const { local } of lakes) await local.close();

  const [base, grown] = [mean(small.slice(2)), mean(large.slice(2))];
  const ms = (time: number): string => `${Math.round(time)} ms`;
  return [
    {
      work: `A stream's mean batch of ${batchRows} reviews on ${rows.toLocaleString('en')} stored ones, against 100,000`,
      measured: `${ms(grown)} against ${ms(base)}: ${(grown / base).toFixed(2)}×. A run's first two batches, which read every file's job ids: ${ms(large[0]! + large[1]!)} against ${ms(small[0]! + small[1]!)}`,
      target: 'at most 2×',
      met: grown <= 2 * base,
    },
  ];
};
