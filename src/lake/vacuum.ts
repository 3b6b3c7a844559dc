import { dayMs } from '../runtime/time.ts';
import type { Action, RemoveFile } from './actions.ts';
import { readCheckpoint, rewriteCheckpoint } from './checkpoint.ts';
import { keyOf, withoutBounds } from './files.ts';
import { listLog, logFolder, readCommits } from './log.ts';
import { isInside, isOurDataFile, tableFolders } from './ownership.ts';
import type { Table } from './schema.ts';
import { openTable, type Snapshot } from './snapshot.ts';
import type { Store, StoredObject } from './store.ts';
import { defaultGraceMs, retentionOf } from './trim.ts';

/** A file that no commit names may belong to a writer that is still at work, so it is always given this long. */
const minOrphanAgeMs = dayMs;
const logRetentionMs = 30 * dayMs;

export interface Delays {
  now: number;
  /** How long a replaced file stays, for running readers and for reading old versions. */
  graceMs: number;
}

/** Files' own times come from the real clock, whatever `now` says. */
export function isAbandoned({ modifiedAt }: StoredObject, { now, graceMs }: Delays): boolean {
  return modifiedAt < Math.min(now, Date.now()) - Math.max(graceMs, minOrphanAgeMs);
}

export interface Garbage {
  /** Our replaced and never-committed data files, and old log entries that a checkpoint covers. */
  removable: StoredObject[];
  /** The keys of what others have put in the table's folder: tables, and Parquet files that are no part of this one. */
  foreign: string[];
}

/** No grace is shorter than the table's own `delta.deletedFileRetentionDuration`, which is also the default. */
export async function findGarbage(store: Store, table: Table, now: number, graceMs?: number): Promise<Garbage> {
  // Listed before the snapshot is read, so that a file committed in between is known to it.
  const objects = await store.list(table.path);
  const snapshot = await openTable(store, table);
  // Without a log there is no telling what the files are.
  if (snapshot.version < 0) return { removable: [], foreign: [] };

  const { files: promisedMs } = retentionOf(snapshot);
  const delays = { now, graceMs: Math.max(graceMs ?? promisedMs ?? defaultGraceMs, promisedMs ?? 0) };
  const nested = tableFolders(objects).filter((folder) => folder !== table.path);
  const live = new Set(snapshot.files.map((file) => keyOf(snapshot, file)));
  const unused = objects.filter(
    ({ key }) => key.endsWith('.parquet') && !live.has(key) && !isInside(key, [logFolder(table.path), ...nested]),
  );
  const ours = unused.filter(({ key }) => isOurDataFile(table, key));
  const removedAt = await removalTimes(snapshot, ours, delays);
  const expired = ours.filter((object) => {
    const since = removedAt.get(object.key);
    return since === undefined ? isAbandoned(object, delays) : since <= delays.now - delays.graceMs;
  });
  return {
    removable: [...expired, ...(await coveredLogEntries(snapshot, delays))],
    foreign: [...nested, ...unused.map(({ key }) => key).filter((key) => !isOurDataFile(table, key))],
  };
}

/** A snapshot has only the latest tombstones, so the commits are read if it does not account for all the files. */
async function removalTimes(snapshot: Snapshot, files: StoredObject[], { now }: Delays): Promise<Map<string, number>> {
  const timesOf = (tombstones: readonly RemoveFile[]): Map<string, number> =>
    new Map(tombstones.map((file) => [keyOf(snapshot, file), file.deletionTimestamp ?? now]));
  const recent = timesOf(snapshot.tombstones);
  if (files.every(({ key }) => recent.has(key))) return recent;
  const { commits } = await listLog(snapshot.store, snapshot.table.path);
  const actions = await readCommits(snapshot.store, [...commits.values()]);
  return timesOf([...actions.flat().flatMap(({ remove }) => remove ?? []), ...snapshot.tombstones]);
}

async function coveredLogEntries(snapshot: Snapshot, { now, graceMs }: Delays): Promise<StoredObject[]> {
  const { store, table } = snapshot;
  const { commits, checkpoints } = await listLog(store, table.path);
  const delays = { now, graceMs: Math.max(graceMs, retentionOf(snapshot).log ?? logRetentionMs) };
  const base = [...checkpoints].findLast(([, parts]) => parts.every((part) => isAbandoned(part, delays)))?.[0] ?? 0;
  return [...commits, ...checkpoints].filter(([version]) => version < base).flatMap(([, entry]) => entry);
}

/**
 * Takes the bounds of the table's unindexed columns out of log entries that have them. Statistics are optional, so
 * every version reads as it did.
 */
export async function scrubLog(store: Store, table: Table): Promise<void> {
  const scrubbed = (actions: Action[]): Action[] | undefined => {
    const clean = actions.map((action) => (action.add ? { add: withoutBounds(action.add, table.unindexed) } : action));
    return clean.some(({ add }, at) => add?.stats !== actions[at]!.add?.stats) ? clean : undefined;
  };
  const { commits, checkpoints } = await listLog(store, table.path);
  for (const entry of commits.values()) {
    const clean = scrubbed((await readCommits(store, [entry])).flat());
    if (clean) await store.replace(entry.key, clean.map((action) => `${JSON.stringify(action)}\n`).join(''));
  }
  for (const part of [...checkpoints.values()].flat()) {
    const clean = scrubbed(await readCheckpoint(store, [part]));
    if (clean) await rewriteCheckpoint(store, part.key, clean);
  }
}
