import type { Context } from '../../engine/context.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination } from '../../kafka/destination.ts';
import { openTable } from '../../lake/snapshot.ts';
import { minuteMs } from '../../runtime/time.ts';
import { consumeStream, type StreamResult, type StreamSource } from '../../steps/stream.ts';
import { createBatchStore } from './batch.ts';
import type { ReviewOptions } from './options.ts';
import { openOutbox } from './outbox.ts';
import type { Published } from './publish.ts';
import { jobsTable, reviewsTable } from './tables.ts';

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
