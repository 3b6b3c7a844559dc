import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { scanTable, stageAppend } from '../../engine/tables.ts';
import { readMessages } from '../../input/messages.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination } from '../../kafka/destination.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { countRows } from '../../lake/files.ts';
import { openTable } from '../../lake/snapshot.ts';
import { minuteMs } from '../../runtime/time.ts';
import { recordRejects } from '../rejects.ts';
import { consumeStream, type StreamResult, type StreamSource, type TopicBatch } from '../stream.ts';
import { addUp, noRows, type Tally, tallyOf } from '../tally.ts';
import completionsSql from './completions.sql';
import { updateJobs } from './jobs.ts';
import { openOutbox, type Outbox } from './outbox.ts';
import type { Published } from './publish.ts';
import { controlSpec, reviewSpec } from './specs.ts';
import { identifyReviews, type ReviewRules, stageReviews } from './store.ts';
import { completionsTable, jobsTable, reviewsTable } from './tables.ts';

export interface ReviewTopics {
  outputTopic: string;
  rowsTopic: string;
  aggTopic: string;
  controlTopic: string;
}

type Options = InputOptions & ReviewRules & ReviewTopics;

const settleAfterMs = minuteMs;

async function storeReviews(context: Context, outbox: Outbox, batch: TopicBatch, options: Options): Promise<Tally> {
  if (batch.offsets.length === 0) return outbox.flush().then(() => noRows);
  const input = await readMessages(context, batch.messages, reviewSpec(options.jobId), options);
  await identifyReviews(context, input, options, 'stream');
  return retryOnConflict(async () => {
    const reviews = await openTable(context.store, reviewsTable);
    const staged = await stageReviews(context, reviews, input, options);
    // Up to here, the batch before may still have been on its way to Kafka.
    await outbox.flush();
    await recordRejects(context, 'review', input);
    const txns = [...batch.offsets, ...(await outbox.mark(reviews, staged))];
    await commit(context, reviews, { operation: 'review', ...staged, txns });
    return tallyOf(input, countRows(staged.add)!);
  });
}

/** Of the control topic's messages, only the rejects count as rows: the rest are not reviews. */
async function storeReports(context: Context, { messages, offsets }: TopicBatch): Promise<Tally> {
  const input = messages.length > 0 ? await readMessages(context, messages, controlSpec) : undefined;
  if (input) await recordRejects(context, 'review', input);
  await updateJobs(context, { input, offsets });
  return tallyOf({ rowCount: 0, rejectCount: input?.rejectCount ?? 0 }, 0);
}

async function recordCompletions(context: Context, outbox: Outbox): Promise<void> {
  const { engine, store } = context;
  await retryOnConflict(async () => {
    const completions = await openTable(store, completionsTable);
    await scanTable(engine, completions);
    await scanTable(engine, await openTable(store, jobsTable));
    const staged = await stageAppend(engine, completions, { sql: completionsSql });
    const txns = await outbox.mark(completions, staged);
    if (staged.add.length > 0) await commit(context, completions, { operation: 'review', ...staged, txns });
  });
}

async function compactTables(context: Context): Promise<void> {
  for (const table of [reviewsTable, completionsTable])
    await compactIfNeeded(context, await openTable(context.store, table));
}

/** Every step picks up what the one before it has committed, so a run may be killed between any two. */
export async function streamReviews(
  context: Context,
  source: StreamSource,
  options: Options,
): Promise<StreamResult & { published: Published }> {
  const { store } = context;
  const cluster = openCluster(source.kafka, context.log);
  try {
    const outbox = await openOutbox(context, cluster, {
      envelopes: await findDestination(cluster, options.outputTopic),
      rows: await findDestination(cluster, options.rowsTopic),
      statistics: await findDestination(cluster, options.aggTopic),
      control: await findDestination(cluster, options.controlTopic),
    });
    let settledAt = performance.now();
    const result = await consumeStream(context, source, {
      topics: {
        [source.topic]: await openTable(store, reviewsTable),
        [options.controlTopic]: await openTable(store, jobsTable),
      },
      async store(batch, lag) {
        const reviews = await storeReviews(context, outbox, batch[source.topic]!, options);
        const reports = await storeReports(context, batch[options.controlTopic]!);
        await recordCompletions(context, outbox);
        // On a backlog, the next batch is parsed meanwhile, and meets any failure when it waits its turn.
        if (lag > 0) outbox.flush().catch(() => {});
        else await outbox.flush().then(() => compactTables(context));
        return addUp(reviews, reports);
      },
      async idle() {
        if (performance.now() - settledAt < settleAfterMs) return;
        await outbox.settle();
        settledAt = performance.now();
      },
    });
    await outbox.settle();
    return { ...result, published: outbox.published };
  } finally {
    cluster.close();
  }
}
