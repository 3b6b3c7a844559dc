import { posix } from 'node:path';
import { type Action, type AddFile, commitIdOf, commitInfoOf, engineInfo } from './actions.ts';
import { listLogSince, readCommits } from './log.ts';
import type { Snapshot } from './snapshot.ts';
import { keptVersions } from './trim.ts';

export interface Changes {
  /** The files that brought rows. Compaction or a later change may have replaced some of them since. */
  added: AddFile[];
  /** Whether any commit took rows away. */
  removedRows: boolean;
  /** Whether rows were taken from a partition that none of the added files belongs to. */
  removedElsewhere: boolean;
  /** Whether another program added or removed rows. */
  isForeign: boolean;
}

/** The actions of each commit from `first` to `last`, or undefined if the log no longer has them all. */
export async function commitsIn(
  { store, table, version }: Snapshot,
  first: number,
  last = version,
): Promise<Action[][] | undefined> {
  if (first > last) return first === last + 1 ? [] : undefined;
  const { commits } = await listLogSince(store, table.path, first);
  const wanted = [...commits].filter(([at]) => at <= last).map(([, commit]) => commit);
  return wanted.length === last - first + 1 ? readCommits(store, wanted) : undefined;
}

/** What some commits did to the rows. */
export function changesOf(commits: Action[][]): Changes {
  const actions = commits.flat();
  const added = actions.flatMap(({ add }) => (add?.dataChange ? [add] : []));
  const removed = actions.flatMap(({ remove }) => (remove?.dataChange ? [remove] : []));
  const addedFolders = new Set(added.map(({ path }) => posix.dirname(path)));
  const changesRows = (commit: Action[]): boolean => commit.some(({ add, remove }) => (add ?? remove)?.dataChange);
  return {
    added,
    removedRows: removed.length > 0,
    removedElsewhere: removed.some(({ path }) => !addedFolders.has(posix.dirname(path))),
    isForeign: commits.some((commit) => changesRows(commit) && commitInfoOf(commit)?.engineInfo !== engineInfo),
  };
}

/** What the commits from `first` to `last` did to the rows, or undefined if the log no longer has them all. */
export async function changesIn(snapshot: Snapshot, first: number, last?: number): Promise<Changes | undefined> {
  const commits = await commitsIn(snapshot, first, last);
  return commits && changesOf(commits);
}

// A reader's place in a table's history. A version alone is not enough: after a restore it names other rows.

export interface Position {
  version: number;
  commit: string;
}

export function positionOf({ version, commitId }: Snapshot): Position {
  return { version, commit: commitId ?? '' };
}

/**
 * The actions of each commit after a version, oldest first, where `isSame` knows that version's commit by its id. The
 * table is `restored` when it did not come from there, as after an older copy was put back, and `trimmed` when its log
 * no longer reaches that far.
 */
export async function descentFrom(
  snapshot: Snapshot,
  version: number,
  isSame: (commitId: string) => boolean,
): Promise<Action[][] | 'restored' | 'trimmed'> {
  if (version > snapshot.version) return 'restored';
  if (version === snapshot.version) return isSame(positionOf(snapshot).commit) ? [] : 'restored';
  const commits = await commitsIn(snapshot, Math.max(0, version));
  if (!commits || version < 0) return commits ?? 'trimmed';
  return isSame(commitIdOf(commitInfoOf(commits[0]!) ?? {}) ?? '') ? commits.slice(1) : 'restored';
}

/** The commits after `position`, or undefined when the table was restored or trimmed. */
export async function commitsSince(snapshot: Snapshot, position: Position): Promise<Action[][] | undefined> {
  const descent = await descentFrom(snapshot, position.version, (commit) => commit === position.commit);
  return typeof descent === 'string' ? undefined : descent;
}

/**
 * Whether `latest` does not descend from `earlier`, as after a restore from a backup. Once `keptVersions` commits lie
 * between them, the log may have been trimmed and cannot tell, so the answer is no.
 */
export async function wasRestoredSince(latest: Snapshot, earlier: Snapshot): Promise<boolean> {
  if (earlier.version < 0 || latest.version - earlier.version >= keptVersions) return false;
  return (await commitsSince(latest, positionOf(earlier))) === undefined;
}
