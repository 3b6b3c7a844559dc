// An outbox on this machine, for the failure that matters most: a lake that cannot be reached.
import { createHash, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { localStore } from '../lake/local-store.ts';
import type { Store } from '../lake/store.ts';
import { cacheFolder } from '../runtime/cache-folder.ts';
import { messageOf } from '../runtime/errors.ts';
import type { Alert } from './alert.ts';
import type { Courier } from './deliver.ts';
import { claim, claimedBy, markDelivered, release, updateOutbox } from './outbox.ts';

export function localOutbox({ env }: Courier, root: string): Store {
  return localStore(join(cacheFolder(env), 'alerts', createHash('sha256').update(root).digest('hex').slice(0, 16)));
}

/** Gives `queue` the alerts that were left on this machine, and drops them here once it has taken them. */
export async function handOver(courier: Courier, root: string, queue: (left: Alert[]) => Promise<void>): Promise<void> {
  const id = randomUUID();
  let store: Store;
  let left: Alert[];
  try {
    store = localOutbox(courier, root);
    left = claimedBy(await updateOutbox(store, (outbox) => claim(outbox, id, Date.now())), id);
  } catch {
    // A machine without a cache folder has left nothing in it.
    return queue([]);
  }
  try {
    await queue(left);
  } catch (error) {
    await updateOutbox(store, (outbox) => release(outbox, id));
    throw error;
  }
  await updateOutbox(store, (outbox) => markDelivered(outbox, id, courier.now())).catch((error: unknown) =>
    courier.log.warn(`The delivery was not recorded, so a later run may repeat it: ${messageOf(error)}`),
  );
}
