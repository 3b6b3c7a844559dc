// Bounds the log and the replaced files of a table that is committed to without end, with no `maintain`.
import { dayMs, hourMs, parseDuration } from '../runtime/time.ts';
import { type Action, commitInfoOf } from './actions.ts';
import { keyOf } from './files.ts';
import { listLog, type LogListing, readCommits } from './log.ts';
import { isOurDataFile } from './ownership.ts';
import type { Snapshot } from './snapshot.ts';
import type { StoredObject } from './store.ts';

export const keptVersions = 1000;
/** A version also stays this long, so that a fast stream does not trim it from under a running query. */
const keptMs = hourMs;
/** A multiple of every checkpoint interval. */
const trimInterval = 100;
/** A long log from an earlier release is worked off over several trims, so that no batch stalls. */
const maxVersionsPerTrim = 2000;
/** How long a replaced file stays, unless the table or the user says otherwise. It is Delta's default too. */
export const defaultGraceMs = 7 * dayMs;

/** For after each commit. Data files go before the commits that name them, so the next trim finishes a killed one. */
export async function trimHistory(snapshot: Snapshot, now: number): Promise<void> {
  const { store, table, version } = snapshot;
  if (version <= keptVersions || version % trimInterval !== 0) return;
  const listing = await listLog(store, table.path);
  const { files = 0, log = 0 } = retentionOf(snapshot);
  const oldest = await oldestVersionToKeep(snapshot, listing, now - Math.max(keptMs, files, log));
  const commits = [...listing.commits];
  const commitsUpTo = (last: number): StoredObject[] => commits.filter(([at]) => at <= last).map(([, entry]) => entry);

  const expired = (await readCommits(store, commitsUpTo(oldest))).flat();
  await store.remove(replacedKeys(snapshot, expired));
  // The commits stand in for the checkpoints in between, so old versions stay readable.
  const isRedundant = (at: number): boolean => at > oldest && at < version - trimInterval && at % trimInterval !== 0;
  const checkpoints = [...listing.checkpoints].filter(([at]) => at < oldest || isRedundant(at));
  await store.remove([...commitsUpTo(oldest - 1), ...checkpoints.flatMap(([, parts]) => parts)].map(({ key }) => key));
}

/** What Delta's properties, such as `interval 2 days`, ask for. One that we cannot read keeps everything. */
export function retentionOf({ metadata }: Snapshot): { files?: number; log?: number } {
  const asked = (name: string): number | undefined => {
    const text = metadata?.configuration?.[name];
    return text === undefined ? undefined : (parseDuration(text.replace(/^\s*interval/i, '')) ?? Infinity);
  };
  return { files: asked('delta.deletedFileRetentionDuration'), log: asked('delta.logRetentionDuration') };
}

/** The newest checkpoint that is old enough in both versions and time, or -1. */
async function oldestVersionToKeep({ store, version }: Snapshot, listing: LogListing, cutoff: number): Promise<number> {
  const [first = 0] = listing.commits.keys();
  const limit = Math.min(version - keptVersions, first + maxVersionsPerTrim);
  let oldest = -1;
  for (const at of listing.checkpoints.keys()) {
    const commit = listing.commits.get(at);
    if (at > limit || at % trimInterval !== 0 || !commit) continue;
    const committedAt = commitInfoOf((await readCommits(store, [commit])).flat())?.timestamp ?? commit.modifiedAt;
    if (committedAt > cutoff) break;
    oldest = at;
  }
  return oldest;
}

function replacedKeys(snapshot: Snapshot, actions: Action[]): string[] {
  // A Delta RESTORE brings replaced files back.
  const live = new Set(snapshot.files.map((file) => keyOf(snapshot, file)));
  const keys = actions.flatMap(({ remove }) => (remove ? [keyOf(snapshot, remove)] : []));
  return keys.filter((key) => !live.has(key) && isOurDataFile(snapshot.table, key));
}
