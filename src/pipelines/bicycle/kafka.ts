import type { Context } from '../../engine/context.ts';
import { readMessages } from '../../input/messages.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination, type OutgoingMessage } from '../../kafka/destination.ts';
import { openProducer } from '../../kafka/producer.ts';
import type { KafkaSettings } from '../../kafka/settings.ts';
import { openTable } from '../../lake/snapshot.ts';
import { consumeStream, type StreamResult, type StreamSource } from '../../steps/stream.ts';
import { clockIn, seoul } from './clock.ts';
import { type Polling, pollStations } from './poll.ts';
import { type Settings, settingsOf } from './settings.ts';
import { snapshotSpec } from './spec.ts';
import { batchStorer, type Stored } from './store.ts';
import { bicycleTable } from './tables.ts';

export async function streamSnapshots(
  context: Context,
  source: StreamSource,
  options: InputOptions & Partial<Settings>,
): Promise<StreamResult & Stored> {
  const table = await openTable(context.store, bicycleTable);
  const { timeZone } = settingsOf(table, options);
  const storer = batchStorer({ timeZone, maxGapMs: options.maxGapMs, source: `topic ${source.topic}` });
  const result = await consumeStream(context, source, {
    topics: { [source.topic]: table },
    async store(context, batch) {
      const { messages, offsets } = batch[source.topic]!;
      const input = await readMessages(context, messages, snapshotSpec(false, timeZone), options);
      return storer.store(context, input, { offsets });
    },
  });
  return { ...result, ...storer.total() };
}

export interface Published {
  polls: number;
  published: number;
}

/** The key keeps a station's snapshots in order. */
function toMessage(payload: Record<string, unknown>): OutgoingMessage {
  return { key: Buffer.from(String(payload.stt_id ?? '')), value: Buffer.from(JSON.stringify(payload)) };
}

/** Polls into a topic, and leaves the lake alone. */
export async function pollIntoKafka(
  context: Context,
  polling: Polling,
  { kafka, topic }: { kafka: KafkaSettings; topic: string },
  timeZone = seoul,
): Promise<Published> {
  const cluster = openCluster(kafka, context.log);
  let published = 0;
  try {
    const destination = await findDestination(cluster, topic);
    const producer = await openProducer(cluster);
    const polls = await pollStations(context, polling, async (rows, at) => {
      await producer.send(
        destination,
        rows.map((row) => toMessage(polling.feed.payloadOf(row, at))),
      );
      published += rows.length;
      context.log.info(`poll ${clockIn(timeZone, at)}: ${rows.length} rows to ${topic}`);
    });
    return { polls, published };
  } finally {
    cluster.close();
  }
}
