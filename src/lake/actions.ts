// The actions of a Delta log: https://github.com/delta-io/delta/blob/master/PROTOCOL.md#actions

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[];
  writerFeatures?: string[];
}

export interface Metadata {
  id: string;
  name?: string;
  description?: string;
  format: { provider: string; options: Record<string, string> };
  schemaString: string;
  partitionColumns: string[];
  configuration: Record<string, string>;
  createdTime?: number;
}

export interface AddFile {
  /** A URI, relative to the table. */
  path: string;
  partitionValues: Record<string, string | null>;
  size: number;
  modificationTime: number;
  dataChange: boolean;
  stats?: string;
}

export interface RemoveFile {
  path: string;
  deletionTimestamp?: number;
  dataChange: boolean;
}

/** A writer's own cursor. Unlike `commitInfo`, it survives checkpoints. */
export interface Txn {
  appId: string;
  version: number;
  lastUpdated?: number;
}

/** Delta cannot remove a `txn`. One with this version is read as absent, and left out of the next checkpoint. */
export const forgottenTxn = -(2 ** 53 - 1);

export interface CommitInfo {
  timestamp?: number;
  operation?: string;
  operationMetrics?: Record<string, string>;
  engineInfo?: string;
  txnId?: string;
}

/** Other writers may give no id, and then the time stands in. */
export function commitIdOf({ txnId, timestamp }: CommitInfo): string {
  return txnId ?? String(timestamp);
}

/** Our name in `commitInfo`. */
export const engineInfo = 'pipeline';

export interface Action {
  protocol?: Protocol;
  metaData?: Metadata;
  add?: AddFile;
  remove?: RemoveFile;
  txn?: Txn;
  commitInfo?: CommitInfo;
}

export function commitInfoOf(actions: readonly Action[]): CommitInfo | undefined {
  return actions.find((action) => action.commitInfo)?.commitInfo;
}

export const supportedProtocol: Protocol = { minReaderVersion: 1, minWriterVersion: 2 };
