import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, findCoordinatorV4, metadataV10, NetworkError } from '@platformatic/kafka';
import { tryLaterError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { formatDuration, secondMs } from '../runtime/time.ts';
import { permanentFailure, brokerErrors, rootCause } from './failures.ts';
import type { Broker, KafkaSettings } from './settings.ts';

export interface Topic {
  name: string;
  /** Changes when the topic is deleted and made again. */
  id: string;
  /** By partition. */
  leaders: Broker[];
}

/**
 * Connections to a cluster. Requests use the client's protocol layer at versions that Kafka 3.0 to 4.x all speak,
 * because its group consumer keeps offsets in Kafka, and ours are in the lake.
 */
export interface Cluster {
  /** Repeats `attempt` while it fails with a retriable error. `action` completes "cannot …". */
  retry<Result>(action: string, attempt: () => Promise<Result>): Promise<Result>;
  /** The rest are single attempts, for use inside `retry`. */
  connect(broker: Broker): Promise<Connection>;
  anyBroker(): Promise<Connection>;
  coordinator(kind: 'group' | 'transaction', key: string): Promise<Connection>;
  /** Undefined if there is no such topic. With `create`, a broker that allows it makes one. */
  topic(name: string, create?: boolean): Promise<Topic | undefined>;
  /** Ends the requests in progress too. */
  close(): void;
}

const connectTimeoutMs = 4 * secondMs;
const firstContactTimeoutMs = 12 * secondMs;
const metadataMaxAgeMs = 5 * secondMs;
const warnAfterMs = 2 * secondMs;

const addressOf = ({ host, port }: Broker): string => `${host}:${port}`;

export function openCluster(settings: KafkaSettings, log: Log): Cluster {
  const connections = new Map<string, { connection: Connection; ready: Promise<void> | void }>();
  const metadata = new Map<string, { at: number; value: unknown }>();
  const closing = new AbortController();
  const seeds = [...settings.brokers];
  let hasConnected = false;

  async function connect(broker: Broker): Promise<Connection> {
    closing.signal.throwIfAborted();
    const address = addressOf(broker);
    if (!connections.has(address)) {
      const connection = new Connection('pipeline', {
        tls: settings.tls,
        tlsServerName: settings.tls && isIP(broker.host) === 0,
        sasl: settings.sasl,
        connectTimeout: connectTimeoutMs,
        // Shorter than --broker-timeout, so that there is time to try the broker that took over from a silent one.
        requestTimeout: settings.timeoutMs * 0.6,
      });
      const forget = (): void => {
        if (connections.get(address)?.connection === connection) connections.delete(address);
      };
      connection.on('error', forget).on('close', forget);
      connections.set(address, { connection, ready: connection.connect(broker.host, broker.port) });
    }
    const { connection, ready } = connections.get(address)!;
    await ready;
    return connection;
  }

  function disconnect(): void {
    for (const { connection } of connections.values()) {
      connection.close(() => {});
      connection.socket?.destroy();
    }
    connections.clear();
  }

  async function anyBroker(): Promise<Connection> {
    try {
      return await connect(seeds[0]!);
    } catch (error) {
      // The next attempt starts with another broker.
      seeds.push(seeds.shift()!);
      throw error;
    }
  }

  async function cached<Value>(key: string, fetch: () => Promise<Value>): Promise<Value> {
    const entry = metadata.get(key);
    if (entry?.value && performance.now() - entry.at < metadataMaxAgeMs) return entry.value as Value;
    const value = await fetch();
    metadata.set(key, { at: performance.now(), value });
    return value;
  }

  async function describe(name: string, create: boolean): Promise<Topic | undefined> {
    const reply = await metadataV10.api.async(await anyBroker(), [name], create, false).catch((error: unknown) => {
      if (!brokerErrors(error).includes('UNKNOWN_TOPIC_OR_PARTITION')) throw error;
    });
    hasConnected = true;
    if (!reply) return undefined;
    const { topicId, partitions } = reply.topics[0]!;
    const leaders: Broker[] = [];
    for (const { partitionIndex, leaderId } of partitions) {
      const leader = reply.brokers.find(({ nodeId }) => nodeId === leaderId);
      if (!leader) throw new NetworkError(`${name}/${partitionIndex} has no leader`);
      leaders[partitionIndex] = leader;
      if (!seeds.some((seed) => addressOf(seed) === addressOf(leader))) seeds.push(leader);
    }
    return { name, id: topicId, leaders };
  }

  async function retry<Result>(action: string, attempt: () => Promise<Result>): Promise<Result> {
    const timeoutMs = hasConnected ? settings.timeoutMs : Math.min(settings.timeoutMs, firstContactTimeoutMs);
    const started = performance.now();
    // Dropping the connections fails an attempt that is still waiting when the time is up.
    const deadline = setTimeout(disconnect, timeoutMs);
    let warned = false;
    try {
      for (let delayMs = 10; ; delayMs = Math.min(delayMs * 2, secondMs / 2)) {
        try {
          return await attempt();
        } catch (error) {
          closing.signal.throwIfAborted();
          const failure = permanentFailure(error, action);
          if (failure) throw failure;
          const waitedMs = performance.now() - started;
          const problem = `Kafka at ${settings.brokers.map(addressOf).join(',')}: cannot ${action}`;
          if (waitedMs + delayMs + secondMs / 10 >= timeoutMs) {
            const advice = hasConnected ? 'Run again when it is back.' : 'Check --brokers, --tls and the SASL flags.';
            throw tryLaterError(`${problem} after ${formatDuration(timeoutMs)}: ${rootCause(error)}. ${advice}`, error);
          }
          if (hasConnected && !warned && waitedMs > warnAfterMs) {
            warned = true;
            log.warn(`${problem}: ${rootCause(error)}. Trying again.`);
          }
          metadata.clear();
          // A connection that timed out may still be sent the late answer.
          if (brokerErrors(error).length === 0) disconnect();
          await sleep(delayMs, undefined, { signal: closing.signal });
        }
      }
    } finally {
      clearTimeout(deadline);
    }
  }

  return {
    retry,
    connect,
    anyBroker,
    topic: (name, create = false) => cached(`topic ${name}`, () => describe(name, create)),
    async coordinator(kind, key) {
      const find = async (): Promise<Broker> =>
        (await findCoordinatorV4.api.async(await anyBroker(), kind === 'group' ? 0 : 1, [key])).coordinators[0]!;
      return connect(await cached(`${kind} ${key}`, find));
    },
    close() {
      closing.abort();
      disconnect();
    },
  };
}
