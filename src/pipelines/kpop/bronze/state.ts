import type { AddFile } from '../../../lake/actions.ts';
import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { dayOf } from '../../../runtime/time.ts';

interface BronzeState {
  /** The `ingest_batch` of the newest rows. */
  batch: number;
  /** Rises when old rows are rewritten, so that silver starts over. */
  generation: number;
}

/** How far a reader of bronze has come. Compaction and checkpoints do not move it, as they would a table version. */
export interface BronzePosition extends BronzeState {
  tableId: string;
}

export function bronzeState(bronze: Snapshot): BronzeState {
  return stateOf<BronzeState>(bronze) ?? { batch: 0, generation: 0 };
}

export function positionOf(bronze: Snapshot): BronzePosition {
  return { tableId: bronze.metadata?.id ?? '', ...bronzeState(bronze) };
}

/** Whether the rows up to `earlier` are still as they were, so that only later batches are new. */
export function continues(earlier: BronzePosition | undefined, now: BronzePosition): earlier is BronzePosition {
  return earlier?.tableId === now.tableId && earlier.generation === now.generation;
}

/** The files that can hold rows taken at or after `since`. */
export function filesTakenSince(bronze: Snapshot, since: number): AddFile[] {
  const firstDay = dayOf(Math.max(0, since));
  return bronze.files.filter((file) => (file.partitionValues.ingest_date ?? '') >= firstDay);
}
