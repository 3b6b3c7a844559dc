// Fetch requests, and how much each may ask for.
import { setTimeout as sleep } from 'node:timers/promises';
import { fetchV12, type ResponseError } from '@platformatic/kafka';
import { PipelineError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import type { Cluster, Topic } from './cluster.ts';
import { completeCodecs } from './codecs.ts';
import { brokerErrors } from './failures.ts';
import {
  cursorName,
  cursorPrefix,
  earliest,
  latest,
  listOffset,
  type Offsets,
  type Position,
  readCommitted,
  requestedStart,
} from './positions.ts';
import { committedMessages, type Message } from './records.ts';
import type { Broker, Subscription } from './settings.ts';

const minFetchBytes = 2 ** 16;
const maxFetchBytes = 2 ** 22;
const firstFetchBytes = 4 * minFetchBytes;

/** The error code of a partition whose offset the broker does not have. */
const offsetOutOfRange = 1;

/**
 * A fetch is decompressed all at once, so the limit starts small and follows the compression ratio. It aims at twice
 * `maxFetchBytes` of messages.
 */
function nextFetchBytes(limit: number, decompressedBytes: number): number {
  if (decompressedBytes === 0) return limit;
  const scaled = Math.round(limit * Math.min(4, (2 * maxFetchBytes) / decompressedBytes));
  return Math.max(minFetchBytes, Math.min(maxFetchBytes, scaled));
}

/** Fetches the partitions that one broker leads. An offset that is out of range is left in the reply, for the caller. */
async function fetchPartitions(
  cluster: Cluster,
  leader: Broker,
  positions: readonly Position[],
  maxBytes: number,
): Promise<fetchV12.FetchResponse> {
  const request = positions.map(({ topic, partition, next }) => ({
    topicId: topic,
    partitions: [
      {
        partition,
        fetchOffset: BigInt(next),
        partitionMaxBytes: maxBytes,
        currentLeaderEpoch: -1,
        lastFetchedEpoch: -1,
      },
    ],
  }));
  const connection = await cluster.connect(leader);
  return fetchV12.api
    .async(connection, 0, 1, maxBytes, readCommitted, 0, -1, request, [], '')
    .catch((error: ResponseError) => {
      const names = brokerErrors(error);
      if (names.length > 0 && names.every((name) => name === 'OFFSET_OUT_OF_RANGE')) return error.response;
      throw error;
    });
}

export interface Batch {
  /** By topic. */
  messages: Map<string, Message[]>;
  /** Where every partition stands after this batch. */
  positions: Position[];
  /** Offsets that the broker deleted before we read them. */
  lost: number;
}

export interface Consumer {
  /** Where reading begins. */
  start: Position[];
  /** The next messages; none after a short wait for some. Await each call before making the next. */
  read(): Promise<Batch>;
}

const maxBatchMessages = 100_000;
const maxBatchBytes = 32 * 2 ** 20;
const idleWaitMs = 250;

export const lagOf = (positions: readonly Position[]): number =>
  positions.reduce((sum, { next, end }) => sum + Math.max(0, end - next), 0);

/** Reads every partition of some topics, read-committed, from the offsets that the lake has saved. */
export async function openConsumer(
  cluster: Cluster,
  topicNames: readonly string[],
  { group, startingOffsets, once }: Subscription,
  saved: Offsets,
  log: Log,
): Promise<Consumer> {
  completeCodecs();
  const topics = new Map<string, Topic>();
  const missingTopics = new Set<string>();
  /** How far the current batch has read each partition. */
  const reached = new Map<string, number>();
  let positions: Position[] = [];
  let fetchBytes = firstFetchBytes;

  /** Takes up new partitions, and topics that have appeared or were made again. */
  async function discover(atStart: boolean): Promise<void> {
    for (const name of topicNames) {
      const topic = await cluster.topic(name);
      if (!topic) {
        if (once) throw new PipelineError(`Kafka has no topic ${name}. Create it, or name another with --topic.`);
        if (!missingTopics.has(name)) log.warn(`Kafka has no topic ${name} yet. Waiting for it.`);
        missingTopics.add(name);
        topics.delete(name);
        continue;
      }
      const known = positions.filter(({ topic: other, topicId }) => other === name && topicId === topic.id);
      const added: Position[] = [];
      const savedNames = Object.keys(saved).filter((key) => key.startsWith(cursorPrefix(group, name)));
      for (let partition = known.length; partition < topic.leaders.length; partition++) {
        const place = { topic: name, topicId: topic.id, partition };
        const isFirstRead = atStart && savedNames.length === 0;
        const from =
          saved[cursorName(group, place)] ??
          (isFirstRead ? requestedStart(startingOffsets, name, partition) : earliest);
        const end = await listOffset(cluster, topic, partition, latest);
        const next = from === earliest ? await listOffset(cluster, topic, partition, earliest) : from;
        added.push({ ...place, next: next === latest ? end : next, end });
      }
      const wasRead = savedNames.length > 0 || positions.some(({ topic: other }) => other === name);
      if (wasRead && known.length === 0 && !savedNames.some((key) => key.includes(topic.id))) {
        log.warn(`Topic ${name} was deleted and made again. Reading the new one from its beginning.`);
      }
      positions = [...positions.filter((position) => position.topic !== name), ...known, ...added];
      topics.set(name, topic);
    }
  }

  /** Moves the position to the partition's first offset, and gives how many offsets that skipped. */
  async function skipToEarliest(position: Position): Promise<number> {
    const { topic, partition, next } = position;
    const first = await listOffset(cluster, topics.get(topic)!, partition, earliest);
    log.warn(
      first > next
        ? `${topic}/${partition}: ${first - next} offsets (${next} to ${first - 1}) were lost to retention before they were read.`
        : `${topic}/${partition} now ends before offset ${next}, so the broker has lost messages. Reading it again.`,
    );
    position.next = first;
    return Math.max(0, first - next);
  }

  /**
   * One fetch from each leader. Gives the bytes added, or Infinity if the batch must end here. A position moves only
   * as its messages join the batch, so a failure at any point can be retried.
   */
  async function fetchInto(batch: Batch, wanted: Position[]): Promise<number> {
    const byLeader = new Map<string, { leader: Broker; led: Position[] }>();
    for (const position of wanted) {
      const leader = topics.get(position.topic)?.leaders[position.partition];
      if (!leader) continue;
      const key = `${leader.host}:${leader.port}`;
      byLeader.set(key, { leader, led: [...(byLeader.get(key)?.led ?? []), position] });
    }
    let total = 0;
    for (const { leader, led } of byLeader.values()) {
      let bytes = 0;
      const { responses } = await fetchPartitions(cluster, leader, led, fetchBytes);
      for (const { topicId: topic, partitions } of responses) {
        for (const reply of partitions) {
          const position = led.find((each) => each.topic === topic && each.partition === reply.partitionIndex)!;
          if (reply.errorCode === offsetOutOfRange) {
            batch.lost += await skipToEarliest(position);
            continue;
          }
          const source = `${topic}/${position.partition}`;
          // A truncated partition is read again from its start. An offset must be unique within a batch, so end this one.
          if (position.next < (reached.get(source) ?? 0)) return Infinity;
          const { messages, next } = committedMessages(source, position.next, reply);
          reached.set(source, next);
          if (!once) position.end = Number(reply.lastStableOffset);
          if (next === position.next) continue;
          position.next = next;
          // The broker fills a fetch in order, so a partition that was served goes to the back.
          positions = [...positions.filter((other) => other !== position), position];
          for (const message of messages) {
            batch.messages.get(topic)!.push(message);
            bytes += message.value?.length ?? 0;
          }
        }
      }
      fetchBytes = nextFetchBytes(fetchBytes, bytes);
      total += bytes;
    }
    return total;
  }

  async function read(): Promise<Batch> {
    const batch: Batch = { messages: new Map(topicNames.map((name) => [name, []])), positions: [], lost: 0 };
    const count = (): number => [...batch.messages.values()].reduce((sum, { length }) => sum + length, 0);
    let bytes = 0;
    reached.clear();
    do {
      bytes += await cluster.retry(`read ${topicNames[0]}`, async () => {
        await discover(false);
        return fetchInto(batch, once ? positions.filter(({ next, end }) => next !== end) : positions);
      });
    } while (
      lagOf(positions.filter(({ topic }) => topics.has(topic))) > 0 &&
      bytes < maxBatchBytes &&
      count() < maxBatchMessages
    );
    if (count() === 0 && !once) await sleep(idleWaitMs);
    return { ...batch, positions: structuredClone(positions) };
  }

  await cluster.retry(`look up ${topicNames[0]}`, () => discover(true));
  return { start: structuredClone(positions), read };
}
