import { isDeepStrictEqual } from 'node:util';
import { PipelineError } from '../runtime/errors.ts';
import {
  type Action,
  type AddFile,
  commitIdOf,
  commitInfoOf,
  forgottenTxn,
  type Metadata,
  type Protocol,
  type RemoveFile,
  supportedProtocol,
  type Txn,
} from './actions.ts';
import { readCheckpoint, readCheckpointHint } from './checkpoint.ts';
import { listLog, listLogSince, type LogListing, readCommits } from './log.ts';
import { type Columns, columnsOf, type StructType, type Table, withFieldMetadata } from './schema.ts';
import type { Store, StoredObject } from './store.ts';

/** A table as of one commit. It never changes: a commit gives a new snapshot. */
export interface Snapshot {
  store: Store;
  table: Table;
  /** -1 before the first commit. */
  version: number;
  /** When that commit was made. */
  committedAt?: number;
  /** Tells that commit from one with the same version in another history, as after a restore. */
  commitId?: string;
  /** When this was last seen to be the latest version, by the real clock. */
  readAt?: number;
  protocol: Protocol;
  metadata?: Metadata;
  files: readonly AddFile[];
  /** The most recently replaced files. The commits name the others. */
  tombstones: readonly RemoveFile[];
  txns: ReadonlyMap<string, Txn>;
}

/** The table property that holds a step's settings and progress, as JSON. */
export const stateProperty = 'pipeline.state';
/** Set once columns have been added to a table, whose older files then lack them. */
export const addedColumnsProperty = 'pipeline.addedColumns';

/** The last snapshot read of each table, so that reading again costs one listing and only the new commits. */
const lastRead = new WeakMap<Store, Map<string, Snapshot>>();

const collectors = new Set<Snapshot[]>();

/** Every checkpoint repeats them, so without a limit the log of a stream would grow quadratically. */
const maxTombstones = 200;

/** The table's latest commit, or the given one. A table that does not exist yet is empty, at version -1. */
export async function openTable(store: Store, table: Table, version?: number): Promise<Snapshot> {
  if (version !== undefined) return openVersion(store, table, version);

  if (!lastRead.has(store)) lastRead.set(store, new Map());
  const known = lastRead.get(store)!;
  const readAt = Date.now();
  const [start, listing] = await findStart(store, table, known.get(table.path));
  const snapshot = { ...(await replay(start, listing, latestVersion(listing))), readAt };
  if (snapshot.commitId) known.set(table.path, snapshot);
  noteSnapshot(snapshot);
  return snapshot;
}

/** Lists every snapshot that this process opens or commits until `stop`, so that a failed step's files can be checked. */
export function collectSnapshots(): { snapshots: readonly Snapshot[]; stop(): void } {
  const snapshots: Snapshot[] = [];
  collectors.add(snapshots);
  return { snapshots, stop: () => collectors.delete(snapshots) };
}

export function noteSnapshot(snapshot: Snapshot): void {
  for (const snapshots of collectors) snapshots.push(snapshot);
}

async function openVersion(store: Store, table: Table, version: number): Promise<Snapshot> {
  const listing = await listLog(store, table.path);
  const oldest = listing.commits.has(0) ? 0 : [...listing.checkpoints.keys()][0];
  if (oldest !== undefined && version >= 0 && version < oldest) {
    throw new PipelineError(`Version ${version} of ${table.name} has expired. The oldest in its log is ${oldest}.`);
  }
  return replay(emptySnapshot(store, table), listing, version);
}

/** The columns as stored, or as declared when there is no commit yet. */
function storedColumns({ metadata, table }: Snapshot): Columns {
  if (!metadata) return table.columns;
  return columnsOf(withFieldMetadata(JSON.parse(metadata.schemaString) as StructType, undefined));
}

/** Whether another program made the table. */
export function isForeign({ metadata }: Snapshot): boolean {
  return metadata !== undefined && metadata.configuration?.[stateProperty] === undefined;
}

/** Whether an earlier release wrote the table, without the last of today's columns. The next commit adds them. */
export function lacksColumns(snapshot: Snapshot): boolean {
  if (!snapshot.metadata || isForeign(snapshot)) return false;
  const stored = Object.entries(storedColumns(snapshot));
  const declared = Object.entries(snapshot.table.columns);
  return stored.length < declared.length && isDeepStrictEqual(stored, declared.slice(0, stored.length));
}

/** The columns that a reader gets. Those that an earlier release did not write are null. */
export function readableColumns(snapshot: Snapshot): Columns {
  return lacksColumns(snapshot) ? snapshot.table.columns : storedColumns(snapshot);
}

/** Whether some data files may lack a column: in another program's table, or in ours after columns were added. */
export function hasMixedSchemas(snapshot: Snapshot): boolean {
  const properties = snapshot.metadata?.configuration ?? {};
  return properties[stateProperty] === undefined || addedColumnsProperty in properties || lacksColumns(snapshot);
}

export function storedPartitionBy({ metadata, table }: Snapshot): readonly string[] {
  return metadata?.partitionColumns ?? table.partitionBy ?? [];
}

/** The `state` of the latest commit that gave one. */
export function stateOf<State>(snapshot: Snapshot): State | undefined {
  const text = snapshot.metadata?.configuration?.[stateProperty];
  return (JSON.parse(text ?? 'null') as State | null) ?? undefined;
}

export function applyActions(snapshot: Snapshot, version: number, actions: Action[]): Snapshot {
  let { protocol, metadata, committedAt, commitId } = snapshot;
  const files = new Map(snapshot.files.map((file) => [file.path, file]));
  const tombstones = new Map(snapshot.tombstones.map((file) => [file.path, file]));
  const txns = new Map(snapshot.txns);
  for (const action of actions) {
    protocol = action.protocol ?? protocol;
    metadata = action.metaData ?? metadata;
    committedAt = action.commitInfo?.timestamp ?? committedAt;
    if (action.commitInfo) commitId = commitIdOf(action.commitInfo);
    if (action.txn?.version === forgottenTxn) txns.delete(action.txn.appId);
    else if (action.txn) txns.set(action.txn.appId, action.txn);
    if (action.remove) {
      files.delete(action.remove.path);
      tombstones.set(action.remove.path, action.remove);
    }
    if (action.add) {
      tombstones.delete(action.add.path);
      files.set(action.add.path, action.add);
    }
  }
  return {
    ...snapshot,
    version,
    committedAt,
    commitId,
    protocol,
    metadata,
    files: [...files.values()],
    tombstones: [...tombstones.values()].slice(-maxTombstones),
    txns,
  };
}

function emptySnapshot(store: Store, table: Table): Snapshot {
  return { store, table, version: -1, protocol: supportedProtocol, files: [], tombstones: [], txns: new Map() };
}

async function findStart(store: Store, table: Table, known?: Snapshot): Promise<[Snapshot, LogListing]> {
  if (known) {
    const listing = await listLogSince(store, table.path, known.version);
    const commit = listing.commits.get(known.version);
    const info = commit && commitInfoOf((await readCommits(store, [commit])).flat());
    // Otherwise the table was deleted or restored since we read it.
    if (info && commitIdOf(info) === known.commitId) return [{ ...known, table }, listing];
  }
  const hint = table.isSeldomWritten ? 0 : await readCheckpointHint(store, table.path);
  const listing = await listLog(store, table.path, hint);
  const isUsable = hint === 0 || listing.checkpoints.size > 0;
  return [emptySnapshot(store, table), isUsable ? listing : await listLog(store, table.path)];
}

function latestVersion({ commits, checkpoints }: LogListing): number {
  return [...commits.keys(), ...checkpoints.keys()].reduce((a, b) => Math.max(a, b), -1);
}

async function replay(start: Snapshot, listing: LogListing, version: number): Promise<Snapshot> {
  const { store, table } = start;
  const place = store.locate(table.path);
  if (version > latestVersion(listing)) {
    throw new PipelineError(`${table.name} has no version ${version}. \`pipeline history ${table.name}\` lists them.`);
  }
  if (version === start.version) return start;

  const base = start.version < 0 ? await fromCheckpoint(start, listing, version) : start;
  const commits: StoredObject[] = [];
  for (let next = base.version + 1; next <= version; next++) {
    const commit = listing.commits.get(next);
    if (!commit) {
      throw new PipelineError(
        `The log of ${place} is not contiguous: version ${next} is missing, so version ${version} cannot be read. Restore it from a backup.`,
      );
    }
    commits.push(commit);
  }
  // A checkpoint drops the commit's time, so the commit itself is read for it.
  const last = commits.length === 0 ? listing.commits.get(version) : undefined;
  const actions = (await readCommits(store, last ? [last] : commits)).flat();
  const snapshot = applyActions(base, version, last ? actions.filter((action) => action.commitInfo) : actions);

  if (!snapshot.metadata) throw new PipelineError(`The log of ${place} has no schema. Restore it from a backup.`);
  const { minReaderVersion, readerFeatures } = snapshot.protocol;
  if (minReaderVersion > supportedProtocol.minReaderVersion) {
    const features = readerFeatures?.length ? ` (${readerFeatures.join(', ')})` : '';
    throw new PipelineError(
      `${place} needs Delta reader version ${minReaderVersion}${features}, and pipeline reads version 1. Rewrite it without those features.`,
    );
  }
  return snapshot;
}

async function fromCheckpoint(empty: Snapshot, listing: LogListing, version: number): Promise<Snapshot> {
  const usable = [...listing.checkpoints].filter(([at]) => at <= version).sort(([a], [b]) => b - a)[0];
  if (!usable) return empty;
  const [at, parts] = usable;
  try {
    return applyActions(empty, at, await readCheckpoint(empty.store, parts));
  } catch (error) {
    if (error instanceof PipelineError) throw error;
    // A checkpoint only repeats the commits before it, so they can stand in for a damaged one.
    const whole = await listLog(empty.store, empty.table.path);
    for (const later of whole.checkpoints.keys()) if (later >= at) whole.checkpoints.delete(later);
    return replay(empty, whole, at);
  }
}
