import { compactIfNeeded, isCrowded } from '../../../engine/compact.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable, stageAppend } from '../../../engine/tables.ts';
import { readMessages } from '../../../input/messages.ts';
import { openCluster } from '../../../kafka/cluster.ts';
import { findDestination } from '../../../kafka/destination.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { countRows } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { minuteMs } from '../../../runtime/time.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import { consumeStream, type StreamResult, type StreamSource, type TopicBatch } from '../../../steps/stream.ts';
import { addUp, noRows, type Tally, tallyOf } from '../../../steps/tally.ts';
import { onFiveStars, type ReviewOptions } from '../read/options.ts';
import { controlSpec, reviewSpec } from '../read/specs.ts';
import { identifyReviews } from '../store/clean.ts';
import { kafkaOrigin } from '../store/duplicates.ts';
import { updateJobs } from '../store/jobs.ts';
import { createJobIndex, type JobIndex, stageReviews } from '../store/store.ts';
import { completionsTable, jobsTable, reviewsTable } from '../tables.ts';
import completionsSql from './completions.sql';
import { openOutbox, type Outbox } from './outbox.ts';
import type { Published } from './publish.ts';

export interface ReviewTopics {
  outputTopic: string;
  rowsTopic: string;
  aggTopic: string;
  controlTopic: string;
}

export interface ReviewStreamResult extends StreamResult {
  published: Published;
}

const bookmarkIntervalMs = minuteMs;

export async function streamReviews(
  context: Context,
  source: StreamSource,
  options: ReviewOptions & ReviewTopics,
): Promise<ReviewStreamResult> {
  const { store } = context;
  const cluster = openCluster(source.kafka, context.log);
  try {
    const outbox = await openOutbox(context, cluster, {
      envelopes: await findDestination(cluster, options.outputTopic),
      rows: await findDestination(cluster, options.rowsTopic),
      statistics: await findDestination(cluster, options.aggTopic),
      control: await findDestination(cluster, options.controlTopic),
    });
    const storeBatch = createBatchStore(outbox, options);
    let savedAt = performance.now();
    const result = await consumeStream(context, source, {
      topics: {
        [source.topic]: await openTable(store, reviewsTable),
        [options.controlTopic]: await openTable(store, jobsTable),
      },
      store: (context, batch, lag) => storeBatch(context, batch[source.topic]!, batch[options.controlTopic]!, lag),
      async idle() {
        if (performance.now() - savedAt < bookmarkIntervalMs) return;
        await outbox.saveBookmark();
        savedAt = performance.now();
      },
    });
    await outbox.saveBookmark();
    return { ...result, published: outbox.published };
  } finally {
    cluster.close();
  }
}

// What a review stream does with each batch. Every step picks up what the one before it has committed, so a run may
// be killed between any two.

type Publisher = Pick<Outbox, 'mark' | 'flush'>;

export type BatchStore = (context: Context, reviews: TopicBatch, reports: TopicBatch, lag: number) => Promise<Tally>;

export function createBatchStore(outbox: Publisher, options: ReviewOptions): BatchStore {
  const index = createJobIndex();
  return async (context, reviews, reports, lag) => {
    const ofReviews = await storeReviews(context, outbox, index, reviews, options);
    const ofReports = await storeReports(context, reports);
    await recordCompletions(context, outbox);

    const published = await Promise.all(
      [reviewsTable, completionsTable].map((table) => openTable(context.store, table)),
    );
    const crowded = published.filter(isCrowded);
    // On a backlog, publishing goes on while the next batch is parsed. If it fails, that batch's `flush` throws.
    if (lag > 0 && crowded.length === 0) outbox.flush().catch(() => {});
    else await outbox.flush();
    for (const snapshot of crowded) await compactIfNeeded(context, snapshot);
    return addUp(ofReviews, ofReports);
  };
}

async function storeReviews(
  context: Context,
  outbox: Publisher,
  index: JobIndex,
  batch: TopicBatch,
  options: ReviewOptions,
): Promise<Tally> {
  if (batch.offsets.length === 0) {
    await outbox.flush();
    return noRows;
  }
  const input = await readMessages(context, batch.messages, reviewSpec(options.jobId), options);
  const ids = await identifyReviews(context.engine, input, options.jobId, 'stream');
  const rated = await onFiveStars(context, input, options);
  return retryOnConflict(async () => {
    const reviews = await openTable(context.store, reviewsTable);
    const incoming = { input: rated, ids, options };
    const { staged, txns: cursors } = await stageReviews(context, reviews, incoming, kafkaOrigin, index);
    // Up to here, the batch before may still have been on its way to Kafka.
    await outbox.flush();
    await recordRejects(context, 'review', input);
    const txns = [...batch.offsets, ...cursors, ...(await outbox.mark(reviews, staged))];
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

async function recordCompletions(context: Context, outbox: Publisher): Promise<void> {
  const { engine, store } = context;
  await retryOnConflict(async () => {
    const completions = await openTable(store, completionsTable);
    const params = {
      completions: await scanTable(engine, completions),
      jobs: await scanTable(engine, await openTable(store, jobsTable)),
    };
    const staged = await stageAppend(engine, completions, { sql: completionsSql, params });
    const txns = await outbox.mark(completions, staged);
    if (staged.add.length > 0) await commit(context, completions, { operation: 'review', ...staged, txns });
  });
}
