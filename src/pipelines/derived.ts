// How a table that is computed from another knows what it has yet to take in.
import type { Txn } from '../lake/actions.ts';
import { type Changes, changesIn } from '../lake/changes.ts';
import type { Snapshot } from '../lake/snapshot.ts';

export interface Backlog {
  /** Undefined when there is no telling, and everything must be computed again. */
  changes: Changes | undefined;
  /** Commit these with the result. */
  txns: Txn[];
  isEmpty: boolean;
}

/** Commits that change no row are not worth a commit here, until there are so many that reading them costs more. */
const mostIdleCommits = 20;

/** What has happened to `source` since `derived` last committed the `txns` from here. */
export async function backlogOf(derived: Snapshot, source: Snapshot): Promise<Backlog> {
  if (!source.metadata) return { changes: { added: [], removedRows: false }, txns: [], isEmpty: true };
  // With the id, a source that was deleted and made again is not taken for the old one.
  const appId = `${source.table.name}/${source.metadata.id}`;
  const txns = [{ appId, version: source.version }];
  const seen = derived.txns.get(appId)?.version;
  if (seen === undefined) return { changes: undefined, txns, isEmpty: false };
  const changes = await changesIn(source, seen + 1);
  const isEmpty = changes?.added.length === 0 && !changes.removedRows && source.version - seen < mostIdleCommits;
  return { changes, txns, isEmpty };
}
