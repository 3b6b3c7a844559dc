import type { Context } from '../../engine/context.ts';
import { openCluster } from '../../kafka/cluster.ts';
import { findDestination, type OutgoingMessage } from '../../kafka/destination.ts';
import { openProducer } from '../../kafka/producer.ts';
import type { KafkaSettings } from '../../kafka/settings.ts';
import type { StationRow } from './api-reply.ts';
import { type Polling, pollStations } from './poll.ts';
import { seoulClock } from './seoul-time.ts';

/** Anything but a plain count is passed on as it is, for the consumer to reject with a reason. */
const countOf = (value: unknown): unknown =>
  typeof value === 'string' && /^\d{1,9}$/.test(value) ? Number(value) : value;

/** The original producer's payload, with the rack count added. The key keeps a station's snapshots in order. */
function messageOf(row: StationRow, at: number): OutgoingMessage {
  const payload = {
    stt_id: row.stationId,
    stt_nm: row.stationName,
    tot_prk_cnt: countOf(row.parkingBikeTotCnt),
    tot_rack_cnt: countOf(row.rackTotCnt),
    stt_lttd: row.stationLatitude,
    stt_lgtd: row.stationLongitude,
    crt_dttm: seoulClock(at),
  };
  return { key: Buffer.from(String(row.stationId ?? '')), value: Buffer.from(JSON.stringify(payload)) };
}

/** Polls into a topic, and leaves the lake alone. */
export async function pollIntoKafka(
  context: Context,
  polling: Polling,
  { kafka, topic }: { kafka: KafkaSettings; topic: string },
): Promise<{ polls: number; published: number }> {
  const cluster = openCluster(kafka, context.log);
  let published = 0;
  try {
    const destination = await findDestination(cluster, topic);
    const producer = await openProducer(cluster);
    const polls = await pollStations(context, polling, async (rows, at) => {
      await producer.send(
        destination,
        rows.map((row) => messageOf(row, at)),
      );
      published += rows.length;
      context.log.info(`poll ${seoulClock(at)}: ${rows.length} rows to ${topic}`);
    });
    return { polls, published };
  } finally {
    cluster.close();
  }
}
