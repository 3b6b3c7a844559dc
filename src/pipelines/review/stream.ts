import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination } from '../../kafka/destination.ts';
import { openTable } from '../../lake/snapshot.ts';
import { minuteMs } from '../../runtime/time.ts';
import { consumeStream, type StreamResult, type StreamSource } from '../../steps/stream.ts';
import { createBatchStore } from './batch.ts';
import { openOutbox } from './outbox.ts';
import type { Published } from './publish.ts';
import type { RatingOptions } from './rating-scale.ts';
import type { ReviewRules } from './store.ts';
import { jobsTable, reviewsTable } from './tables.ts';

export interface ReviewTopics {
  outputTopic: string;
  rowsTopic: string;
  aggTopic: string;
  controlTopic: string;
}

type Options = InputOptions & ReviewRules & RatingOptions & ReviewTopics;

const settleAfterMs = minuteMs;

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
    const storeBatch = createBatchStore(context, outbox, options);
    let settledAt = performance.now();
    const result = await consumeStream(context, source, {
      topics: {
        [source.topic]: await openTable(store, reviewsTable),
        [options.controlTopic]: await openTable(store, jobsTable),
      },
      store: (batch, lag) => storeBatch(batch[source.topic]!, batch[options.controlTopic]!, lag),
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
