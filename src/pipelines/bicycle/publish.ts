import type { Context } from '../../engine/context.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination, type OutgoingMessage } from '../../kafka/destination.ts';
import { openProducer } from '../../kafka/producer.ts';
import type { KafkaSettings } from '../../kafka/settings.ts';
import { clockIn, seoul } from './clock.ts';
import { type Polling, pollStations } from './poll.ts';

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
