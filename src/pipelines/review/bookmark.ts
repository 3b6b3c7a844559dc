// Which commit of a table is to be published, and which has been. A mark is a version and a random token, since after
// a restore the same version names other rows. Format 1 had no tokens: its marks are compared by version.
import { randomInt } from 'node:crypto';
import type { Txn } from '../../lake/actions.ts';
import type { Snapshot } from '../../lake/snapshot.ts';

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

export const dueVersion = (snapshot: Snapshot): number => inLake(snapshot, dueCursor).version;

export function isDue(snapshot: Snapshot, bookmark: Bookmark): boolean {
  const due = inLake(snapshot, dueCursor);
  return !covers(inLake(snapshot, sentCursor), due) && !covers(inKafka(snapshot, bookmark), due);
}

/** Whether Kafka has had a commit that this copy of the table lacks. */
export function isAheadOf(bookmark: Bookmark, snapshot: Snapshot): boolean {
  const [sent, due] = [inKafka(snapshot, bookmark), inLake(snapshot, dueCursor)];
  return sent.version > due.version || (sent.version === due.version && sent.token !== due.token);
}

/** The cursors that make the commit after `base` the due one. */
export function dueTxns(base: Snapshot): Txn[] {
  return txnsOf(dueCursor, { version: base.version + 1, token: randomInt(2 ** 47) });
}

/** The bookmark's entries once the due commit is published. */
export function markOf(snapshot: Snapshot): Bookmark {
  const { version, token } = inLake(snapshot, dueCursor);
  return { [snapshot.metadata!.id]: version, [tokenOf(snapshot.metadata!.id)]: token };
}

/** The cursors that copy the bookmark to the lake; none if the lake has it. */
export function sentTxns(snapshot: Snapshot, bookmark: Bookmark): Txn[] {
  const due = inLake(snapshot, dueCursor);
  return covers(inLake(snapshot, sentCursor), due) || isDue(snapshot, bookmark) ? [] : txnsOf(sentCursor, due);
}
