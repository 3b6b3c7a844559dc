// Publishing exactly once. A commit whose rows are to be published marks itself as due. Its rows are then sent in one
// Kafka transaction, whose bookmark names the commit. After a kill, the bookmark says whether that got through.
// No commit is marked while another is due, so one mark for each table is enough.
import { type Context, inScope } from '../../engine/context.ts';
import type { Cluster } from '../../kafka/cluster.ts';
import { isExpiredProducer } from '../../kafka/failures.ts';
import { openTransactionalProducer, type TransactionalProducer } from '../../kafka/producer.ts';
import type { AddFile, Txn } from '../../lake/actions.ts';
import { changesIn } from '../../lake/changes.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { keyOf } from '../../lake/files.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { type Bookmark, dueTxns, dueVersion, isAheadOf, isDue, markOf, sentTxns } from './bookmark.ts';
import { updateJobs } from './jobs.ts';
import { type Destinations, type Published, publishRows } from './publish.ts';
import { completionsTable, reviewsTable } from './tables.ts';

export interface Outbox {
  /** The cursors that mark the commit after `base` as due. If an earlier one is still due, it is published first. */
  mark(base: Snapshot, staged: Staged): Promise<Txn[]>;
  /** Publishes what is due. Calls take turns, and once one has failed, all later ones fail with it. */
  flush(): Promise<void>;
  /** Copies the bookmark to the lake, since Kafka forgets that of an idle producer after a week. */
  saveBookmark(): Promise<void>;
  published: Published;
}

/** The bookmark that Kafka held when the producer was opened. */
const bookmarkOf = ({ bookmark }: TransactionalProducer): Bookmark => JSON.parse(bookmark ?? '{}') as Bookmark;

/** The files of the due commit. They are gone only if a compaction and a vacuum both ran while the stream was down. */
async function dueFiles({ log, store }: Context, snapshot: Snapshot): Promise<AddFile[]> {
  const version = dueVersion(snapshot);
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
  const { store, log } = context;
  // The producer is named after the table's id, so a new lake needs a first commit.
  const { metadata } = await retryOnConflict(async () => {
    const reviews = await openTable(store, reviewsTable);
    return reviews.metadata ? reviews : commit(context, reviews, { operation: 'review' });
  });
  // One id for each lake: a second run on this lake fences the first, and runs on other lakes are left alone.
  const openProducer = (): Promise<TransactionalProducer> =>
    openTransactionalProducer(cluster, `pipeline-review-${metadata!.id}`, destinations.envelopes);
  let producer = await openProducer();
  let bookmark = bookmarkOf(producer);
  const published = { reviews: 0, completions: 0 };

  for (const table of [reviewsTable, completionsTable]) {
    if (!isAheadOf(bookmark, await openTable(store, table))) continue;
    log.warn(
      `${table.name} was restored from an older copy. What it takes in again is published again, so consumers may see it twice.`,
    );
  }

  async function publishDue(): Promise<void> {
    const reviews = await openTable(store, reviewsTable);
    const completions = await openTable(store, completionsTable);
    const due = [reviews, completions].filter((snapshot) => isDue(snapshot, bookmark));
    if (due.length === 0) return;
    await inScope(context, updateJobs);
    const duePart = async (snapshot: Snapshot): Promise<Snapshot> => ({
      ...snapshot,
      files: due.includes(snapshot) ? await inScope(context, (context) => dueFiles(context, snapshot)) : [],
    });
    const sent = await inScope(context, async (context) =>
      publishRows(context, producer, destinations, await duePart(reviews), await duePart(completions)),
    );
    log.debug(`sent ${sent.reviews} reviews and ${sent.completions} completions`);
    const next: Bookmark = Object.assign({}, bookmark, ...due.map(markOf));
    await producer.commit(JSON.stringify(next));
    log.debug('committed the Kafka transaction');
    bookmark = next;
    published.reviews += sent.reviews;
    published.completions += sent.completions;
  }

  /** A new producer aborts what the old one sent, and its bookmark shows whether another run has published since. */
  async function publishOrRenew(): Promise<void> {
    try {
      await publishDue();
    } catch (error) {
      if (!isExpiredProducer(error)) throw error;
      log.info('Kafka has expired the idle transactional id. Registering it again.');
      producer = await openProducer();
      bookmark = { ...bookmark, ...bookmarkOf(producer) };
      await publishDue();
    }
  }

  let publishing = Promise.resolve();
  function flush(): Promise<void> {
    publishing = publishing.then(publishOrRenew);
    return publishing;
  }

  return {
    published,
    flush,
    async mark(base, { add }) {
      if (add.length === 0) return [];
      if (isDue(base, bookmark)) await flush();
      return dueTxns(base);
    },
    async saveBookmark() {
      await flush();
      for (const table of [reviewsTable, completionsTable]) {
        await retryOnConflict(async () => {
          const snapshot = await openTable(store, table);
          const txns = sentTxns(snapshot, bookmark);
          if (txns.length > 0) await commit(context, snapshot, { operation: 'published', txns });
        });
      }
    },
  };
}
