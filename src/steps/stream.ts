// The loop that `review` and `bicycle` share on Kafka.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, inScope } from '../engine/context.ts';
import { openCluster } from '../kafka/cluster.ts';
import { type Batch, lagOf, openConsumer } from '../kafka/consumer.ts';
import { openGroupMirror } from '../kafka/group.ts';
import { cursorName, type Position } from '../kafka/positions.ts';
import type { Message } from '../kafka/records.ts';
import type { KafkaSettings, Subscription } from '../kafka/settings.ts';
import type { Txn } from '../lake/actions.ts';
import { wasRestoredSince } from '../lake/changes.ts';
import { openTable, type Snapshot } from '../lake/snapshot.ts';
import { tryLaterError } from '../runtime/errors.ts';
import { secondMs } from '../runtime/time.ts';
import { addUp, noRows, type Tally } from './tally.ts';

export interface StreamSource extends Subscription {
  kafka: KafkaSettings;
  topic: string;
}

/** One topic's part of a batch. The offsets must be committed with the rows that the messages give. */
export interface TopicBatch {
  messages: Message[];
  offsets: Txn[];
}

export interface StreamHandler {
  /** Each topic, with the table whose commits hold its offsets. */
  topics: Record<string, Snapshot>;
  /** Also called first with no messages, to record where reading begins and to finish what a killed run left. */
  store(context: Context, batch: Record<string, TopicBatch>, lag: number): Promise<Tally>;
  /** Called again and again while no messages come. */
  idle?(): Promise<void>;
}

export interface StreamResult extends Tally {
  batches: number;
  lostOffsets: number;
  lag: number;
}

/** A trickle of messages is gathered for this long, so that it does not cost a commit each. */
const minBatchMs = secondMs;

/** The offsets in memory are ahead of a restored table's, so going on would skip the messages in between. */
async function reopenUnlessRestored(earlier: Snapshot): Promise<Snapshot> {
  const latest = await openTable(earlier.store, earlier.table);
  if (!(await wasRestoredSince(latest, earlier))) return latest;
  throw tryLaterError(
    `${earlier.table.name} was restored or deleted while the stream ran. Run it again, to read on from the offsets that the table has now.`,
  );
}

/** Runs until the stop signal, or with `once` until the messages that were there at the start are stored. */
export async function consumeStream(
  context: Context,
  source: StreamSource,
  handler: StreamHandler,
): Promise<StreamResult> {
  const { log } = context;
  const { group, once, topic } = source;
  const topics = Object.keys(handler.topics);
  const saved = Object.fromEntries(
    Object.values(handler.topics).flatMap(({ txns }) =>
      [...txns.values()].map(({ appId, version }) => [appId, version]),
    ),
  );
  const result: StreamResult = { ...noRows, batches: 0, lostOffsets: 0, lag: 0 };
  const mirror = openGroupMirror(source.kafka, group, log);
  const cluster = openCluster(source.kafka, log);

  // Stopping breaks off a read, which is safe since nothing of it is committed, but never the storing of a batch.
  const stop = context.stopSignal();
  stop.addEventListener('abort', cluster.close);
  const unlessStopped = <Result>(reading: Promise<Result>): Promise<Result | undefined> =>
    reading.catch((error: unknown) => (stop.aborted ? undefined : Promise.reject(error)));

  const movedIn = (positions: Position[]): (Txn & { topic: string })[] =>
    positions
      .map((position) => ({ topic: position.topic, appId: cursorName(group, position), version: position.next }))
      .filter(({ appId, version }) => saved[appId] !== version);

  let tables = Object.values(handler.topics);
  async function checkTables(): Promise<void> {
    tables = await Promise.all(tables.map(reopenUnlessRestored));
  }

  async function store({ messages, positions, lost }: Batch): Promise<void> {
    await checkTables();
    const moved = movedIn(positions);
    const partOf = (name: string): TopicBatch => ({
      messages: messages.get(name) ?? [],
      offsets: moved.filter((cursor) => cursor.topic === name).map(({ appId, version }) => ({ appId, version })),
    });
    const tally = await inScope(context, (scoped) =>
      handler.store(scoped, Object.fromEntries(topics.map((name) => [name, partOf(name)])), lagOf(positions)),
    );
    await checkTables();
    for (const { appId, version } of moved) saved[appId] = version;
    mirror.show(positions);
    Object.assign(result, addUp(result, tally), { lostOffsets: result.lostOffsets + lost, lag: lagOf(positions) });
    if (tally.rows === 0) return;
    const { rows, added, duplicates, rejected } = tally;
    result.batches++;
    log.info(
      `${topic} batch ${result.batches}: ${rows} rows (${added} new, ${duplicates} duplicate, ${rejected} rejected), lag ${result.lag}`,
    );
  }

  try {
    const consumer = stop.aborted
      ? undefined
      : await unlessStopped(openConsumer(cluster, topics, source, { ...saved }, log));
    if (!consumer) return result;
    await store({ messages: new Map(), positions: consumer.start, lost: 0 });
    if (!once) log.info(`Reading ${topics.join(' and ')}, lag ${result.lag}. Stop with Ctrl-C.`);

    let ahead: Promise<Batch> | undefined;
    while (!stop.aborted) {
      const batch: Batch | undefined = await unlessStopped(ahead ?? consumer.read());
      if (!batch) break;
      const started = performance.now();
      // On a backlog, the next batch is fetched while this one is stored: never more than two are in memory.
      ahead = lagOf(batch.positions) > 0 ? consumer.read() : undefined;
      ahead?.catch(() => {});
      const hasMoved = movedIn(batch.positions).length > 0;
      await (hasMoved ? store(batch) : handler.idle?.());
      if (ahead) continue;
      if (once) break;
      if (hasMoved)
        await unlessStopped(sleep(Math.max(0, started + minBatchMs - performance.now()), 0, { signal: stop }));
    }
    await mirror.settle();
    return result;
  } finally {
    cluster.close();
    mirror.close();
  }
}
