// Publishing exactly once. A commit whose rows are to be published marks itself as due. Its rows are then sent in one
// Kafka transaction, whose bookmark names the commit. After a kill, the bookmark says whether that got through.
// No commit is marked while another is due, so one number for each table is enough.
import type { Context } from '../../engine/context.ts';
import type { Cluster } from '../../kafka/cluster.ts';
import { openTransactionalProducer } from '../../kafka/producer.ts';
import type { AddFile, Txn } from '../../lake/actions.ts';
import { changesIn } from '../../lake/changes.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { keyOf } from '../../lake/files.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { updateJobs } from './jobs.ts';
import { type Destinations, type Published, publishRows } from './publish.ts';
import { completionsTable, reviewsTable } from './tables.ts';

export interface Outbox {
  /** The cursors that mark the commit after `base` as due. If an earlier one is still due, it is published first. */
  mark(base: Snapshot, staged: Staged): Promise<Txn[]>;
  /** Publishes what is due. Calls take turns, and once one has failed, all later ones fail with it. */
  flush(): Promise<void>;
  /** Copies the bookmark to the lake, since Kafka forgets that of an idle producer after a week. */
  settle(): Promise<void>;
  published: Published;
}

const dueCursor = 'outbox/due';
const sentCursor = 'outbox/sent';

const cursorOf = ({ txns }: Snapshot, name: string): number => txns.get(name)?.version ?? -1;

/** The files of the due commit. Only a compaction and a vacuum, while the stream was down, can have taken them. */
async function dueFiles({ log, store }: Context, snapshot: Snapshot): Promise<AddFile[]> {
  const version = cursorOf(snapshot, dueCursor);
  const files = (await changesIn(snapshot, version, version))?.added;
  const live = new Set(snapshot.files.map(({ path }) => path));
  if (files?.every(({ path }) => live.has(path))) return files;
  const kept = new Set((await store.list(snapshot.table.path)).map(({ key }) => key));
  if (files?.every((file) => kept.has(keyOf(snapshot, file)))) return files;
  log.warn(
    `Version ${version} of ${snapshot.table.name} was vacuumed before it was published. Its rows are in the table only.`,
  );
  return [];
}

export async function openOutbox(context: Context, cluster: Cluster, destinations: Destinations): Promise<Outbox> {
  const { store } = context;
  const { metadata } = await retryOnConflict(async () => {
    const reviews = await openTable(store, reviewsTable);
    return reviews.metadata ? reviews : commit(context, reviews, { operation: 'review' });
  });
  // One id for each lake: a second run on this lake shuts the first out, and runs on other lakes are left alone.
  const producer = await openTransactionalProducer(cluster, `pipeline-review-${metadata!.id}`, destinations.envelopes);
  const bookmark = JSON.parse(producer.bookmark ?? '{}') as Record<string, number>;
  const published = { reviews: 0, completions: 0 };

  const sentOf = (snapshot: Snapshot): number =>
    Math.max(bookmark[snapshot.metadata?.id ?? ''] ?? -1, cursorOf(snapshot, sentCursor));
  const isDue = (snapshot: Snapshot): boolean => cursorOf(snapshot, dueCursor) > sentOf(snapshot);

  async function publishDue(): Promise<void> {
    const reviews = await openTable(store, reviewsTable);
    const completions = await openTable(store, completionsTable);
    const due = [reviews, completions].filter(isDue);
    if (due.length === 0) return;
    await updateJobs(context);
    const duePart = async (snapshot: Snapshot): Promise<Snapshot> => ({
      ...snapshot,
      files: isDue(snapshot) ? await dueFiles(context, snapshot) : [],
    });
    const sent = await publishRows(context, producer, destinations, await duePart(reviews), await duePart(completions));
    for (const snapshot of due) bookmark[snapshot.metadata!.id] = cursorOf(snapshot, dueCursor);
    context.log.debug(`sent ${sent.reviews} reviews and ${sent.completions} completions`);
    await producer.commit(JSON.stringify(bookmark));
    context.log.debug('committed the Kafka transaction');
    published.reviews += sent.reviews;
    published.completions += sent.completions;
  }

  let publishing = Promise.resolve();
  const flush = (): Promise<void> => (publishing = publishing.then(publishDue));

  return {
    published,
    flush,
    async mark(base, { add }) {
      if (add.length === 0) return [];
      if (isDue(base)) await flush();
      return [{ appId: dueCursor, version: base.version + 1 }];
    },
    async settle() {
      await flush();
      for (const table of [reviewsTable, completionsTable]) {
        await retryOnConflict(async () => {
          const snapshot = await openTable(store, table);
          if (sentOf(snapshot) === cursorOf(snapshot, sentCursor)) return;
          await commit(context, snapshot, {
            operation: 'published',
            txns: [{ appId: sentCursor, version: sentOf(snapshot) }],
          });
        });
      }
    },
  };
}
