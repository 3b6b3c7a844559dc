import { dayMs } from '../runtime/time.ts';
import { uuidPattern } from './ownership.ts';
import type { Store, StoredObject } from './store.ts';

/** For a run's intermediate files. No table refers to them, and the run removes them when it ends. */
export const stagingFolder = 'data/_staging';

/** A run's folder, or a single file named after the run. */
const runFiles = new RegExp(`^${stagingFolder}/${uuidPattern}[/-]`);

/** A first load on a cluster may take days, and needs its files throughout. */
const maxRunMs = 7 * dayMs;

/** What killed runs have left in the staging folder. Files' times come from the real clock. */
export async function findAbandonedStaging(store: Store): Promise<StoredObject[]> {
  const objects = await store.list(stagingFolder);
  return objects.filter(({ key, modifiedAt }) => runFiles.test(key) && modifiedAt < Date.now() - maxRunMs);
}

/** Moves an object, unless another process that is doing the same work has moved it first. */
export async function moveIfPresent(store: Store, from: string, to: string): Promise<void> {
  try {
    await store.move(from, to);
  } catch (error) {
    if (await store.stat(from)) throw error;
  }
}
