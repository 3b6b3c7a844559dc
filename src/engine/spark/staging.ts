import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import type { Store } from '../../lake/store.ts';
import { dayMs } from '../../runtime/time.ts';

export const stagingFolder = 'data/_staging';

/** What a killed run left is removed after this long. No run that is still alive is so old. */
const abandonedAfterMs = 7 * dayMs;

/** Folders in the lake that this machine and the cluster both see, and that no table refers to. */
export interface Staging {
  newFolder(): Promise<string>;
  remove(folder: string): Promise<void>;
  close(): Promise<void>;
}

export function createStaging(store: Store): Staging {
  const folders = new Set<string>();
  let swept: Promise<unknown> | undefined;

  async function remove(folder: string): Promise<void> {
    if (store.kind === 'local') await rm(store.locate(folder), { recursive: true, force: true, maxRetries: 3 });
    else await store.remove((await store.list(folder)).map(({ key }) => key));
    folders.delete(folder);
  }

  async function sweep(): Promise<void> {
    const found = (await store.list(stagingFolder)).map(({ key }) => key.split('/', 3).join('/'));
    for (const folder of new Set(found)) {
      const createdAt = Number(/\/(\d+)-/.exec(folder)?.[1]);
      if (createdAt < Date.now() - abandonedAfterMs) await remove(folder);
    }
  }

  return {
    async newFolder() {
      await (swept ??= sweep());
      const folder = `${stagingFolder}/${Date.now()}-${randomUUID()}`;
      folders.add(folder);
      return folder;
    },
    remove,
    close: async () => void (await Promise.all([...folders].map(remove))),
  };
}
