// A reader's place in a table's history. A version alone is not enough: after a restore it names other rows.
import { type Action, commitIdOf, commitInfoOf } from './actions.ts';
import { commitsIn } from './changes.ts';
import type { Snapshot } from './snapshot.ts';
import { keptVersions } from './trim.ts';

export interface Position {
  version: number;
  commit: string;
}

export function positionOf({ version, commitId }: Snapshot): Position {
  return { version, commit: commitId ?? '' };
}

/**
 * The actions of each commit after `position`, oldest first. Undefined when the table did not come from there, as after
 * an older copy was put back, or when its log no longer reaches that far.
 */
export async function commitsSince(snapshot: Snapshot, position: Position): Promise<Action[][] | undefined> {
  if (position.version > snapshot.version) return undefined;
  if (position.version === snapshot.version) return position.commit === positionOf(snapshot).commit ? [] : undefined;

  const commits = await commitsIn(snapshot, Math.max(0, position.version));
  if (!commits || position.version < 0) return commits;
  const info = commitInfoOf(commits[0]!);
  return info && commitIdOf(info) === position.commit ? commits.slice(1) : undefined;
}

/**
 * Whether `latest` does not descend from `earlier`, as after a restore from a backup. Once `keptVersions` commits lie
 * between them, the log may have been trimmed and cannot tell, so the answer is no.
 */
export async function wasRestoredSince(latest: Snapshot, earlier: Snapshot): Promise<boolean> {
  if (earlier.version < 0 || latest.version - earlier.version >= keptVersions) return false;
  return (await commitsSince(latest, positionOf(earlier))) === undefined;
}
