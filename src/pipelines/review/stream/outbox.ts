// Publishing exactly once. A commit whose rows are to be published marks itself as due. Its rows are then sent in one
// Kafka transaction, whose bookmark names the commit. After a kill, the bookmark says whether that got through.
// No commit is marked while another is due, so one mark for each table is enough.
import { randomInt } from 'node:crypto';
import { type Context, inScope } from '../../../engine/context.ts';
import type { Cluster } from '../../../kafka/cluster.ts';
import { isExpiredProducer } from '../../../kafka/failures.ts';
import { openTransactionalProducer, type TransactionalProducer } from '../../../kafka/producer.ts';
import type { AddFile, Txn } from '../../../lake/actions.ts';
import { changesIn } from '../../../lake/changes.ts';
import { commit, retryOnConflict, type Staged } from '../../../lake/commit.ts';
import { keyOf } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { updateJobs } from '../store/jobs.ts';
import { completionsTable, reviewsTable } from '../tables.ts';
import { type Destinations, type Published, publishRows } from './publish.ts';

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

// Which commit of a table is to be published, and which has been. A mark is a version and a random token, since after
// a restore the same version names other rows. Format 1 had no tokens: its marks are compared by version.

/** What Kafka holds: the last published version under each table's id, and its token under `<id>/token`. */
export type Bookmark = Record<string, number | undefined>;

interface Mark {
  version: number;
  token?: number;
}

const dueCursor = 'outbox/due';
const sentCursor = 'outbox/sent';
const tokenOf = (name: string): string => `${name}/token`;

function inLake({ txns }: Snapshot, cursor: string): Mark {
  return { version: txns.get(cursor)?.version ?? -1, token: txns.get(tokenOf(cursor))?.version };
}

function inKafka({ metadata }: Snapshot, bookmark: Bookmark): Mark {
  const id = metadata?.id ?? '';
  return { version: bookmark[id] ?? -1, token: bookmark[tokenOf(id)] };
}

function txnsOf(cursor: string, { version, token }: Mark): Txn[] {
  return [{ appId: cursor, version }, ...(token === undefined ? [] : [{ appId: tokenOf(cursor), version: token }])];
}

function covers(sent: Mark, due: Mark): boolean {
  return due.token === undefined ? sent.version >= due.version : sent.token === due.token;
}

const dueVersion = (snapshot: Snapshot): number => inLake(snapshot, dueCursor).version;

function isDue(snapshot: Snapshot, bookmark: Bookmark): boolean {
  const due = inLake(snapshot, dueCursor);
  return !covers(inLake(snapshot, sentCursor), due) && !covers(inKafka(snapshot, bookmark), due);
}

/** Whether Kafka has had a commit that this copy of the table lacks. */
function isAheadOf(bookmark: Bookmark, snapshot: Snapshot): boolean {
  const [sent, due] = [inKafka(snapshot, bookmark), inLake(snapshot, dueCursor)];
  return sent.version > due.version || (sent.version === due.version && sent.token !== due.token);
}

/** The cursors that make the commit after `base` the due one. */
function dueTxns(base: Snapshot): Txn[] {
  return txnsOf(dueCursor, { version: base.version + 1, token: randomInt(2 ** 47) });
}

/** The bookmark's entries once the due commit is published. */
function markOf(snapshot: Snapshot): Bookmark {
  const { version, token } = inLake(snapshot, dueCursor);
  return { [snapshot.metadata!.id]: version, [tokenOf(snapshot.metadata!.id)]: token };
}

/** The cursors that copy the bookmark to the lake; none if the lake has it. */
function sentTxns(snapshot: Snapshot, bookmark: Bookmark): Txn[] {
  const due = inLake(snapshot, dueCursor);
  return covers(inLake(snapshot, sentCursor), due) || isDue(snapshot, bookmark) ? [] : txnsOf(sentCursor, due);
}
