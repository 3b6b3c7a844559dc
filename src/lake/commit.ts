import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { exitCodes, messageOf, PipelineError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { minuteMs } from '../runtime/time.ts';
import {
  type Action,
  type AddFile,
  engineInfo,
  forgottenTxn,
  type Metadata,
  supportedProtocol,
  type Txn,
} from './actions.ts';
import { writeCheckpoint } from './checkpoint.ts';
import { countRows, keyOf, withoutBounds } from './files.ts';
import { recordFormat } from './format.ts';
import { logKey } from './log.ts';
import { isVacuumRace } from './missing-files.ts';
import { structOf, type StructType, withFieldMetadata } from './schema.ts';
import {
  addedColumnsProperty,
  applyActions,
  collectSnapshots,
  lacksColumns,
  noteSnapshot,
  openTable,
  readableColumns,
  type Snapshot,
  stateProperty,
  storedPartitionBy,
} from './snapshot.ts';
import { defaultGraceMs, retentionOf, trimHistory } from './trim.ts';

/** Files that are written but not yet part of the table, and the files that they replace. */
export interface Staged {
  add: readonly AddFile[];
  remove: readonly AddFile[];
}

export interface Commit extends Partial<Staged> {
  /** Shown by `history`. */
  operation: string;
  /** The step's settings and progress, read back with `stateOf`. Left out, the last one stands. */
  state?: object;
  /** Numeric cursors, read back from `snapshot.txns`. */
  txns?: readonly Txn[];
  /** The `appId`s of cursors that are no longer needed. */
  forget?: readonly string[];
  /** False when the rows only move between files. */
  dataChange?: boolean;
}

export interface CommitEffects {
  log: Log;
  now(): number;
}

/** Another writer committed first. Nothing was changed, and the step must start again from a new snapshot. */
export class CommitConflict extends PipelineError {
  constructor(place: string) {
    super(`Other writers keep changing ${place}. Try again when they have finished.`, exitCodes.tryLater);
  }
}

/** Short, because a machine with an empty cache pays one request for each commit since the last checkpoint. */
const checkpointInterval = 4;
/** A checkpoint lists every file, so a table of very many gets fewer. */
const largeTable = { files: 2000, checkpointInterval: 20 };
/** Well within the time for which `trimHistory` keeps every commit. */
const trustedSnapshotMs = 10 * minuteMs;
const maxAttempts = 30;
/** Few, because a file that is missing time after time is not coming back. */
const maxMissingFileAttempts = 3;

/** Makes the change the table's next version, or throws CommitConflict if `base` is no longer the latest. */
export async function commit(effects: CommitEffects, base: Snapshot, change: Commit): Promise<Snapshot> {
  const { store, table } = base;
  const discardStaged = (): Promise<void> => store.remove((change.add ?? []).map((file) => keyOf(base, file)));
  checkWritable(base);
  if (change.remove?.length && change.dataChange !== false && isAppendOnly(base)) {
    await discardStaged();
    throw appendOnlyError(base);
  }
  await recordFormat(store);
  const version = base.version + 1;
  const actions = actionsOf(base, change, effects.now());
  const content = actions.map((action) => `${JSON.stringify(action)}\n`).join('');

  // The commit point: before this line nothing has happened, and after it everything has.
  if ((await isOutdated(base)) || !(await store.create(logKey(table.path, version, '.json'), content))) {
    await discardStaged();
    throw new CommitConflict(store.locate(table.path));
  }
  effects.log.debug(`${table.name}: committed version ${version} (${change.operation})`);

  const snapshot = applyActions(base, version, actions);
  noteSnapshot(snapshot);
  const interval = snapshot.files.length > largeTable.files ? largeTable.checkpointInterval : checkpointInterval;
  if (version > 0 && version % interval === 0) {
    await writeCheckpoint(store, table.path, version, fullState(snapshot, effects.now())).catch((error) =>
      effects.log.warn(`${table.name} is committed, but its checkpoint is left for later: ${messageOf(error)}`),
    );
  }
  await trimHistory(snapshot, effects.now()).catch((error) =>
    effects.log.warn(`${table.name} is committed, but its old versions are left for later: ${messageOf(error)}`),
  );
  return snapshot;
}

/** After a long step, the next version's name may be free only because a busy writer has trimmed it from the log. */
async function isOutdated({ store, table, readAt, commitId }: Snapshot): Promise<boolean> {
  if (readAt === undefined || Date.now() - readAt < trustedSnapshotMs) return false;
  return (await openTable(store, table)).commitId !== commitId;
}

export function isAppendOnly({ metadata }: Snapshot): boolean {
  return metadata?.configuration?.['delta.appendOnly']?.toLowerCase() === 'true';
}

export function appendOnlyError({ store, table }: Snapshot): PipelineError {
  return new PipelineError(
    `${store.locate(table.path)} has delta.appendOnly set, and this command must change or remove rows in it. Set the property to false.`,
  );
}

/** Runs a step again when it loses a race with a writer or a vacuum. It must open its tables anew each time. */
export async function retryOnConflict<Result>(step: () => Promise<Result>): Promise<Result> {
  let missingFileAttempts = 0;
  for (let attempt = 1; ; attempt++) {
    const { snapshots, stop } = collectSnapshots();
    try {
      return await step().finally(stop);
    } catch (error) {
      if (attempt === maxAttempts) throw error;
      if (!(error instanceof CommitConflict)) {
        missingFileAttempts++;
        if (missingFileAttempts === maxMissingFileAttempts || !(await isVacuumRace(error, snapshots))) throw error;
      }
      await sleep(Math.random() * 25 * attempt);
    }
  }
}

/** Refuses a table that another program made with other columns, or with features that we would not keep up. */
export function checkWritable(snapshot: Snapshot): void {
  const { store, table, protocol } = snapshot;
  if (protocol.minWriterVersion > supportedProtocol.minWriterVersion) {
    const features = protocol.writerFeatures?.length ? ` (${protocol.writerFeatures.join(', ')})` : '';
    throw new PipelineError(
      `${store.locate(table.path)} needs Delta writer version ${protocol.minWriterVersion}${features}, and pipeline writes version 2. Use another --root.`,
    );
  }
  if (snapshot.metadata?.schemaString.includes('"delta.invariants"')) {
    throw new PipelineError(
      `${store.locate(table.path)} has column invariants, which pipeline does not enforce. Remove them, or use another --root.`,
    );
  }
  const stored = JSON.stringify([readableColumns(snapshot), storedPartitionBy(snapshot)]);
  if (stored !== JSON.stringify([table.columns, table.partitionBy ?? []])) {
    throw new PipelineError(
      `${store.locate(table.path)} holds a table with other columns than ${table.name}. Move it away, or use another --root.`,
    );
  }
}

function actionsOf(base: Snapshot, change: Commit, timestamp: number): Action[] {
  const { operation, add = [], remove = [], txns = [], forget = [], dataChange = true } = change;
  const metaData = nextMetadata(base, change.state, timestamp);
  const operationMetrics = {
    numAddedFiles: String(add.length),
    numRemovedFiles: String(remove.length),
    numOutputRows: String(countRows(add) ?? ''),
    numRemovedRows: String(countRows(remove) ?? ''),
  };
  return [
    // The id makes these bytes unique, so that a store can recognise its own write after a timeout.
    { commitInfo: { timestamp, operation, operationMetrics, engineInfo, txnId: randomUUID() } },
    ...(base.version < 0 ? [{ protocol: supportedProtocol }] : []),
    ...(metaData ? [{ metaData }] : []),
    ...txns.map((txn) => ({ txn })),
    ...forget.map((appId) => ({ txn: { appId, version: forgottenTxn } })),
    ...remove.map(({ path }) => ({ remove: { path, deletionTimestamp: timestamp, dataChange } })),
    ...add.map((file) => ({ add: { ...withoutBounds(file, base.table.unindexed), dataChange } })),
  ];
}

/** Undefined when the stored metadata still holds. */
function nextMetadata(base: Snapshot, state: object | undefined, now: number): Metadata | undefined {
  const { metadata, table } = base;
  const storedState = metadata?.configuration?.[stateProperty];
  const stateText = state ? JSON.stringify(state) : storedState;
  const addsColumns = lacksColumns(base);
  if (metadata && stateText === storedState && !addsColumns) return undefined;
  const storedSchema = metadata && (JSON.parse(metadata.schemaString) as StructType);
  return {
    id: metadata?.id ?? randomUUID(),
    name: metadata?.name ?? table.name,
    description: metadata?.description ?? undefined,
    format: { provider: 'parquet', options: {} },
    schemaString: JSON.stringify(withFieldMetadata(structOf(table.columns), storedSchema)),
    partitionColumns: [...(table.partitionBy ?? [])],
    configuration: {
      ...metadata?.configuration,
      [stateProperty]: stateText ?? 'null',
      ...(addsColumns && { [addedColumnsProperty]: 'true' }),
    },
    createdTime: metadata?.createdTime ?? now,
  };
}

function fullState(snapshot: Snapshot, now: number): Action[] {
  const { protocol, metadata, txns, files, tombstones } = snapshot;
  const tombstoneRetentionMs = Math.max(defaultGraceMs, retentionOf(snapshot).files ?? 0);
  return [
    { protocol },
    { metaData: metadata },
    ...[...txns.values()].map((txn) => ({ txn })),
    ...files.map((file) => ({ add: { ...withoutBounds(file, snapshot.table.unindexed), dataChange: false } })),
    ...tombstones
      .filter((file) => (file.deletionTimestamp ?? 0) > now - tombstoneRetentionMs)
      .map((file) => ({ remove: { ...file, dataChange: false } })),
  ];
}
