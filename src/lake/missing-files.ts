// Tells whether a step failed because another process deleted files that it was reading.
import { exitCodes, PipelineError } from '../runtime/errors.ts';
import type { AddFile } from './actions.ts';
import { keyOf } from './files.ts';
import { openTable, type Snapshot } from './snapshot.ts';
import { MissingObjectError, type Store, type StoredObject } from './store.ts';

/** Whether any of these data files of the snapshot is gone from the store. */
export async function isAnyMissing(snapshot: Snapshot, files: readonly AddFile[]): Promise<boolean> {
  for (const file of files) if (!(await snapshot.store.stat(keyOf(snapshot, file)))) return true;
  return false;
}

/** DuckDB and Spark report a missing file only in words, so after their errors the store is asked. */
export async function isVacuumRace(error: unknown, snapshots: readonly Snapshot[]): Promise<boolean> {
  if (error instanceof MissingObjectError) return true;
  // A store that is down would only time out a second time.
  if (error instanceof PipelineError && error.exitCode === exitCodes.tryLater) return false;
  try {
    for (const snapshot of snapshots) if (await isAnyMissing(snapshot, await replacedFiles(snapshot))) return true;
  } catch {
    // The step's own error is the one to report.
  }
  return false;
}

/** Reads files that a listing named. Gives undefined when that fails and one of them has been removed since. */
export async function unlessRemoved<Result>(
  store: Store,
  files: readonly StoredObject[],
  read: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await read();
  } catch (error) {
    // A bucket's files are fetched first, which has its own error. On disk, any reader may be the one to fail.
    if (store.kind === 's3' && !(error instanceof MissingObjectError)) throw error;
    for (const { key } of files) if (!(await store.stat(key))) return undefined;
    throw error;
  }
}

/** Only these can have been vacuumed. A missing file that the table still names is damage, which no retry repairs. */
async function replacedFiles({ store, table, files }: Snapshot): Promise<AddFile[]> {
  const live = new Set((await openTable(store, table)).files.map(({ path }) => path));
  return files.filter(({ path }) => !live.has(path));
}
