import {
  addOffsetsToTxnV3,
  addPartitionsToTxnV3,
  endTxnV3,
  initProducerIdV3,
  NetworkError,
  NumericMap,
  offsetFetchV8,
  produceV9,
  txnOffsetCommitV3,
  type Connection,
} from '@platformatic/kafka';
import { minuteMs, secondMs } from '../runtime/time.ts';
import type { Cluster } from './cluster.ts';
import { partitionOf, recordOverheadBytes, type Destination, type OutgoingMessage } from './destination.ts';

export interface Producer {
  /** Messages with one key keep their order. Await each call before making the next. */
  send(destination: Destination, messages: readonly OutgoingMessage[]): Promise<void>;
}

export interface TransactionalProducer extends Producer {
  /** The bookmark of the last transaction that committed under this id, if Kafka still has it. */
  bookmark: string | undefined;
  /** Makes all that was sent since the last commit visible, and replaces the bookmark, as one step. */
  commit(bookmark: string): Promise<void>;
}

interface Identity {
  producerId: bigint;
  producerEpoch: number;
  transactionalId?: string;
}

const allReplicas = -1;
const replicationWaitMs = 10 * secondMs;
const maxRequestBytes = 2 ** 20;
// A killed run's transaction holds up read-committed consumers until the next run starts, or for this long.
const transactionTimeoutMs = 5 * minuteMs;

const sizeOf = ({ key, value }: OutgoingMessage): number => key.length + value.length;

function byPartition(destination: Destination, messages: readonly OutgoingMessage[]): Map<number, OutgoingMessage[]> {
  const groups = new Map<number, OutgoingMessage[]>();
  for (const message of messages) {
    const partition = partitionOf(destination, message.key);
    if (!groups.has(partition)) groups.set(partition, []);
    groups.get(partition)!.push(message);
  }
  return groups;
}

function* requestsOf(messages: OutgoingMessage[], maxBytes: number): Generator<OutgoingMessage[]> {
  let start = 0;
  let bytes = 0;
  for (const [index, message] of messages.entries()) {
    if (index > start && bytes + sizeOf(message) > maxBytes) {
      yield messages.slice(start, index);
      [start, bytes] = [index, 0];
    }
    bytes += sizeOf(message) + recordOverheadBytes;
  }
  yield messages.slice(start);
}

/** Numbers the messages of each partition, so that the broker drops a request that we had to repeat. */
function sequencedSender(
  cluster: Cluster,
  identity: Identity,
  beforeSending?: (topic: string, partitions: number[]) => Promise<void>,
): Producer['send'] {
  const sequences = new NumericMap();

  async function sendRequest(
    { name, maxBytes }: Destination,
    partition: number,
    messages: OutgoingMessage[],
  ): Promise<void> {
    const records = messages.map(({ key, value }) => ({ topic: name, partition, key, value }));
    const compression = sizeOf(messages[0]!) > maxBytes ? 'gzip' : 'none';
    await cluster.retry(`write to ${name}`, async () => {
      const leader = (await cluster.topic(name))?.leaders[partition];
      if (!leader) throw new NetworkError('The topic is gone');
      const options = { ...identity, sequences, compression } as const;
      await produceV9.api.async(await cluster.connect(leader), allReplicas, replicationWaitMs, records, options);
    });
    const key = `${name}:${partition}`;
    sequences.set(key, (sequences.getWithDefault(key, 0) + messages.length) % 2 ** 31);
  }

  return async (destination, messages) => {
    const groups = byPartition(destination, messages);
    await beforeSending?.(destination.name, [...groups.keys()]);
    const sending = [...groups].map(async ([partition, group]) => {
      for (const request of requestsOf(group, Math.min(destination.maxBytes, maxRequestBytes))) {
        await sendRequest(destination, partition, request);
      }
    });
    await Promise.all(sending);
  };
}

export async function openProducer(cluster: Cluster): Promise<Producer> {
  const identity = await cluster.retry('start a producer', async () =>
    initProducerIdV3.api.async(await cluster.anyBroker(), null, transactionTimeoutMs, -1n, -1),
  );
  return { send: sequencedSender(cluster, identity) };
}

/**
 * Aborts what an earlier producer with this id left open, and shuts that producer out. The bookmark is the metadata of
 * a consumer offset, in a group named as the id, on partition 0 of `anchor`: the one thing besides messages that a
 * Kafka transaction can hold.
 */
export async function openTransactionalProducer(
  cluster: Cluster,
  id: string,
  anchor: Destination,
): Promise<TransactionalProducer> {
  const ask = <Reply>(
    kind: 'group' | 'transaction',
    action: string,
    request: (connection: Connection) => Promise<Reply>,
  ): Promise<Reply> => cluster.retry(action, async () => request(await cluster.coordinator(kind, id)));

  const { producerId, producerEpoch } = await ask('transaction', 'start a transaction', (connection) =>
    initProducerIdV3.api.async(connection, id, transactionTimeoutMs, -1n, -1),
  );
  const { groups } = await ask('group', 'read what was published', (connection) =>
    offsetFetchV8.api.async(
      connection,
      [{ groupId: id, memberEpoch: -1, topics: [{ name: anchor.name, partitionIndexes: [0] }] }],
      true,
    ),
  );

  const identity = { transactionalId: id, producerId, producerEpoch };
  const inTransaction = new Set<string>();
  async function addToTransaction(name: string, wanted: number[]): Promise<void> {
    const partitions = wanted.filter((partition) => !inTransaction.has(`${name}/${partition}`));
    if (partitions.length === 0) return;
    await ask('transaction', `write to ${name}`, (connection) =>
      addPartitionsToTxnV3.api.async(connection, [{ ...identity, verifyOnly: false, topics: [{ name, partitions }] }]),
    );
    for (const partition of partitions) inTransaction.add(`${name}/${partition}`);
  }

  return {
    bookmark: groups[0]?.topics[0]?.partitions[0]?.metadata || undefined,
    send: sequencedSender(cluster, identity, addToTransaction),
    async commit(bookmark) {
      const action = 'commit a transaction';
      const partitions = [
        { partitionIndex: 0, committedOffset: 0n, committedLeaderEpoch: -1, committedMetadata: bookmark },
      ];
      await ask('transaction', action, (connection) =>
        addOffsetsToTxnV3.api.async(connection, id, producerId, producerEpoch, id),
      );
      await ask('group', action, (connection) =>
        txnOffsetCommitV3.api.async(connection, id, id, producerId, producerEpoch, -1, '', null, [
          { name: anchor.name, partitions },
        ]),
      );
      await ask('transaction', action, (connection) =>
        endTxnV3.api.async(connection, id, producerId, producerEpoch, true),
      );
      inTransaction.clear();
    },
  };
}
