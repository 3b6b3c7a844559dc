import { basename } from 'node:path';
import { dayMs } from '../runtime/time.ts';
import type { RemoveFile } from './actions.ts';
import { tombstoneLifeMs } from './commit.ts';
import { keyOf } from './files.ts';
import { draftPrefix } from './local-store.ts';
import { listLog, logFolder, readCommits } from './log.ts';
import type { Table } from './schema.ts';
import { openTable, type Snapshot } from './snapshot.ts';
import type { Store, StoredObject } from './store.ts';

/** A file that no commit names may belong to a writer that is still at work, so it is always given this long. */
const shortestOrphanLifeMs = dayMs;
const logLifeMs = 30 * dayMs;

export interface Delays {
  now: number;
  /** How long a replaced file stays, for running readers and for reading old versions. */
  graceMs: number;
}

/** Files' own times come from the real clock, whatever `now` says. */
export function isAbandoned({ modifiedAt }: StoredObject, { now, graceMs }: Delays): boolean {
  return modifiedAt < Math.min(now, Date.now()) - Math.max(graceMs, shortestOrphanLifeMs);
}

export function isDraft({ key }: StoredObject): boolean {
  return basename(key).startsWith(draftPrefix);
}

/** The table's files that can go: replaced and never-committed data, and old log entries that a checkpoint covers. */
export async function findGarbage(store: Store, table: Table, delays: Delays): Promise<StoredObject[]> {
  // Listed before the snapshot is read, so that a file committed in between is known to it.
  const objects = await store.list(table.path);
  const snapshot = await openTable(store, table);
  // Without a log there is no telling what the files are.
  if (snapshot.version < 0) return [];

  const live = new Set(snapshot.files.map((file) => keyOf(snapshot, file)));
  const tombstones = await tombstonesWithin(snapshot, delays.graceMs);
  const removedAt = new Map(tombstones.map((file) => [keyOf(snapshot, file), file.deletionTimestamp ?? delays.now]));
  const isLog = ({ key }: StoredObject): boolean => key.startsWith(`${logFolder(table.path)}/`);
  const data = objects.filter((object) => {
    if (isLog(object) || live.has(object.key) || !object.key.endsWith('.parquet')) return false;
    const since = removedAt.get(object.key);
    return since === undefined ? isAbandoned(object, delays) : since <= delays.now - delays.graceMs;
  });
  return [...data, ...(await coveredLogEntries(snapshot, delays))];
}

/** Checkpoints forget old tombstones, so a longer grace needs the commits themselves. */
async function tombstonesWithin(snapshot: Snapshot, graceMs: number): Promise<readonly RemoveFile[]> {
  if (graceMs <= tombstoneLifeMs) return snapshot.tombstones;
  const { commits } = await listLog(snapshot.store, snapshot.table.path);
  const actions = await readCommits(snapshot.store, [...commits.values()]);
  return [...actions.flat().flatMap(({ remove }) => remove ?? []), ...snapshot.tombstones];
}

async function coveredLogEntries({ store, table }: Snapshot, { now, graceMs }: Delays): Promise<StoredObject[]> {
  const { commits, checkpoints } = await listLog(store, table.path);
  const delays = { now, graceMs: Math.max(graceMs, logLifeMs) };
  const base = [...checkpoints].findLast(([, parts]) => parts.every((part) => isAbandoned(part, delays)))?.[0] ?? 0;
  return [...commits, ...checkpoints].filter(([version]) => version < base).flatMap(([, entry]) => entry);
}
