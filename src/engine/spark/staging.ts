import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { findAbandonedStaging, stagingFolder } from '../../lake/staging.ts';
import type { Store } from '../../lake/store.ts';

export interface StagedFolder {
  key: string;
  remove(): Promise<void>;
}

/** Folders in a lake that this machine and the cluster both see, and that no table refers to. */
export interface Staging {
  newFolder(store: Store): Promise<StagedFolder>;
  /** Removes the folders that are left. */
  close(): Promise<void>;
}

export function createStaging(): Staging {
  const folders = new Set<StagedFolder>();
  const swept = new Set<Store>();
  return {
    async newFolder(store) {
      if (!swept.has(store)) {
        swept.add(store);
        await removeAbandoned(store);
      }
      const key = `${stagingFolder}/${randomUUID()}`;
      const folder: StagedFolder = {
        key,
        async remove() {
          await removeFolder(store, key);
          folders.delete(folder);
        },
      };
      folders.add(folder);
      return folder;
    },
    async close() {
      await Promise.all([...folders].map((folder) => folder.remove()));
    },
  };
}

async function removeAbandoned(store: Store): Promise<void> {
  const old = await findAbandonedStaging(store);
  const entries = new Set(old.map(({ key }) => key.split('/', 3).join('/')));
  const files = old.map(({ key }) => key).filter((key) => entries.has(key));
  await store.remove(files);
  for (const entry of entries) if (!files.includes(entry)) await removeFolder(store, entry);
}

async function removeFolder(store: Store, folder: string): Promise<void> {
  if (store.kind === 'local') return rm(store.locate(folder), { recursive: true, force: true, maxRetries: 3 });
  const keys = (await store.list(folder)).map(({ key }) => key);
  // Hadoop marks each folder that it makes with an empty object, which listings hide.
  const markers = new Set([`${folder}/`, ...keys.map((key) => key.replace(/[^/]*$/, ''))]);
  await store.remove([...keys, ...markers]);
}
