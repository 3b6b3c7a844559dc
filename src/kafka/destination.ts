import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describeConfigsV4 } from '@platformatic/kafka';
import { PipelineError } from '../runtime/errors.ts';
import type { Cluster } from './cluster.ts';
import { brokerErrors } from './failures.ts';

const seed = 0x9747b28c;
const multiplier = 0x5bd1e995;

/**
 * Austin Appleby's MurmurHash2, with Kafka's seed. The client has one too, but it works in BigInts that grow with every
 * byte, so that its time is quadratic in the key's length.
 */
export function murmur2(key: Buffer): number {
  const tailBytes = key.length % 4;
  const tail = key.length - tailBytes;
  let hash = seed ^ key.length;
  for (let at = 0; at < tail; at += 4) {
    const word = Math.imul(key.readInt32LE(at), multiplier);
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier);
  }
  if (tailBytes > 0) hash = Math.imul(hash ^ key.readUIntLE(tail, tailBytes), multiplier);
  hash = Math.imul(hash ^ (hash >>> 13), multiplier);
  return hash ^ (hash >>> 15);
}

export interface OutgoingMessage {
  key: Buffer;
  value: Buffer;
}

/** A topic that we write to. */
export interface Destination {
  name: string;
  partitions: number;
  /** The most that the keys and values in one request may hold: the topic's limit, less the protocol's own bytes. */
  maxBytes: number;
}

const defaultLimit = 1_048_588;
const batchHeaderBytes = 61;
export const recordOverheadBytes = 32;
const topicResource = 2;
const maxLookups = 12;

async function sizeLimit(cluster: Cluster, name: string): Promise<number> {
  const resources: describeConfigsV4.DescribeConfigsRequestResource[] = [
    { resourceType: topicResource, resourceName: name, configurationKeys: ['max.message.bytes'] },
  ];
  try {
    const { results } = await describeConfigsV4.api.async(await cluster.anyBroker(), resources, false, false);
    return Number(results[0]?.configs[0]?.value ?? defaultLimit);
  } catch (error) {
    // Writing to a topic does not bring the right to read its settings.
    if (brokerErrors(error).includes('TOPIC_AUTHORIZATION_FAILED')) return defaultLimit;
    throw error;
  }
}

/** Looks a topic up, and has the broker create it if the broker does that. */
export async function findDestination(cluster: Cluster, name: string): Promise<Destination> {
  for (let lookups = 0; lookups < maxLookups; lookups++) {
    const topic = await cluster.retry(`look up ${name}`, () => cluster.topic(name, true));
    if (topic) {
      const limit = await cluster.retry(`read the settings of ${name}`, () => sizeLimit(cluster, name));
      return { name, partitions: topic.leaders.length, maxBytes: limit - batchHeaderBytes - recordOverheadBytes };
    }
    await sleep(50 * (lookups + 1));
  }
  throw new PipelineError(`Kafka has no topic ${name} and does not create topics on demand. Create it first.`);
}

/** The Java client's rule, so that Kafka Streams can join our topics with others on the key. */
export function partitionOf({ partitions }: Destination, key: Buffer): number {
  return (murmur2(key) & 0x7fffffff) % partitions;
}

/** The broker's limit applies after compression, so a message above it is sent gzipped if that is enough. */
export function fits({ maxBytes }: Destination, { key, value }: OutgoingMessage): boolean {
  const slack = 2 * recordOverheadBytes;
  return key.length + value.length <= maxBytes || key.length + gzipSync(value).length * 1.01 + slack <= maxBytes;
}
