import { listOffsetsV5 } from '@platformatic/kafka';
import { usageError } from '../runtime/errors.ts';
import type { Cluster, Topic } from './cluster.ts';
import type { StartingOffsets } from './settings.ts';

/** How far one partition has been read. */
export interface Position {
  topic: string;
  topicId: string;
  partition: number;
  /** The offset to read next. */
  next: number;
  /** The offset after the last committed message. */
  end: number;
}

/** Next offsets, by the names under which the lake keeps them. */
export type Offsets = Record<string, number>;

export const earliest = -2;
export const latest = -1;
export const readCommitted = 1;

export const cursorPrefix = (group: string, topic: string): string => `kafka/${group}/${topic}/`;

/** Holds the topic's id, since the offsets of a deleted topic mean nothing in a new one of the same name. */
export function cursorName(group: string, { topic, topicId, partition }: Omit<Position, 'next' | 'end'>): string {
  return `${cursorPrefix(group, topic)}${topicId}/${partition}`;
}

export async function listOffset(
  cluster: Cluster,
  { name, leaders }: Topic,
  partition: number,
  bound: typeof earliest | typeof latest,
): Promise<number> {
  const reply = await listOffsetsV5.api.async(await cluster.connect(leaders[partition]!), -1, readCommitted, [
    { name, partitions: [{ partitionIndex: partition, currentLeaderEpoch: -1, timestamp: BigInt(bound) }] },
  ]);
  return Number(reply.topics[0]!.partitions[0]!.offset);
}

/** An offset, `earliest` or `latest`. A topic that the JSON form leaves out is read from its beginning. */
export function requestedStart(starting: StartingOffsets, topic: string, partition: number): number {
  if (typeof starting === 'string') return starting === 'latest' ? latest : earliest;
  if (!Object.hasOwn(starting, topic)) return earliest;
  const offset = starting[topic]![partition];
  if (offset === undefined) {
    throw usageError(`--starting-offsets leaves out partition ${partition} of ${topic}. Give -2 for its beginning.`);
  }
  return offset;
}
