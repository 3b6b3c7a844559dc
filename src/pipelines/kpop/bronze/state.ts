import type { AddFile } from '../../../lake/actions.ts';
import { commitsSince, type Position, positionOf } from '../../../lake/changes.ts';
import { statsOf } from '../../../lake/files.ts';
import { upkeepOperations } from '../../../lake/history.ts';
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { dayOf } from '../../../runtime/time.ts';

export interface BronzeState {
  /** The `ingest_batch` of the newest rows. */
  batch: number;
  /** The batches up to this one are from format 1, or from its migration. Absent until that has finished. */
  migratedUpTo?: number;
}

/** How far a reader of bronze has come: the commit that it read, and the last batch in it. */
export interface BronzePosition extends Position {
  batch: number;
}

export const bronzeOperations = { take: 'bronze', rematch: 'bronze --rebuild', migrate: 'migrate', undo: 'undo' };

export function bronzeState(bronze: Snapshot): BronzeState {
  const { batch = 0, migratedUpTo } = stateOf<BronzeState>(bronze) ?? { migratedUpTo: 0 };
  return { batch, migratedUpTo };
}

export const isFormat1 = (bronze: Snapshot): boolean => bronzeState(bronze).migratedUpTo === undefined;

export const tableIdOf = (bronze: Snapshot): string => bronze.metadata?.id ?? '';

/** The files count too, because another program can restore the counter without the rows, or add rows. */
export function lastBatch(bronze: Snapshot): number {
  const highest = bronze.files.map((file) => Number(statsOf(file).maxValues?.ingest_batch ?? 0));
  return highest.reduce((a, b) => Math.max(a, b), bronzeState(bronze).batch);
}

export function bronzePosition(bronze: Snapshot): BronzePosition {
  return { ...positionOf(bronze), batch: lastBatch(bronze) };
}

/**
 * What has become of the rows that a reader saw. With `same` and `appended` they still stand, and only later batches
 * are new. `rewritten` is by a command of ours, such as `undo`; `replaced` by a restore or by another program.
 */
export type BronzeChange = 'same' | 'appended' | 'rewritten' | 'replaced';

export async function changeSince(bronze: Snapshot, position: BronzePosition): Promise<BronzeChange> {
  const commits = await commitsSince(bronze, position);
  if (!commits) return 'replaced';
  const changes = commits
    .filter((actions) => actions.some(({ add, remove }) => (add ?? remove)?.dataChange))
    .map((actions) => actions.find((action) => action.commitInfo)?.commitInfo);
  if (changes.some((info) => info?.engineInfo !== 'pipeline')) return 'replaced';
  // Retention removes only rows that silver has read, and silver keeps what they added.
  const operations = changes.map((info) => info!.operation).filter((name) => name !== upkeepOperations.retain);
  if (operations.some((name) => name !== bronzeOperations.take)) return 'rewritten';
  return operations.length > 0 ? 'appended' : 'same';
}

/** The files that can hold rows taken at or after `since`. */
export function filesTakenSince(bronze: Snapshot, since: number): AddFile[] {
  const firstDay = dayOf(Math.max(0, since));
  return bronze.files.filter((file) => (file.partitionValues.ingest_date ?? '') >= firstDay);
}

/** Two sightings of a video with the same values in these columns say the same thing. */
export const countColumns = ['view_count', 'like_count', 'comment_count', 'engagement_score'];

/** The SQL condition that the rows with these two aliases have the same counts. Two hidden counts are the same. */
export const sameCounts = (left: string, right: string): string =>
  countColumns.map((column) => `${left}.${column} IS NOT DISTINCT FROM ${right}.${column}`).join(' AND ');
