import { randomUUID } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { codeOf } from '../runtime/errors.ts';
import type { Store, StoredObject } from './store.ts';

/** Unfinished writes are hidden files with this prefix, which readers skip. */
export const draftPrefix = '.draft-';

type Fill = (draft: string) => Promise<void>;

export function localStore(folder: string): Store {
  const root = resolve(folder);
  const locate = (key: string): string => join(root, key);
  return {
    kind: 'local',
    locate,
    read: (key) => readFile(locate(key)).catch((error) => (isMissing(error) ? undefined : Promise.reject(error))),
    async readRange(key, start, length) {
      const file = await open(locate(key));
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, start).finally(() => file.close());
      return buffer.subarray(0, bytesRead);
    },
    list: async (folder, { after = '' } = {}) =>
      walk(root, folder.replace(/\/+$/, ''), after).sort((a, b) => (a.key < b.key ? -1 : 1)),
    create: (key, content) => publish(locate(key), (draft) => writeFile(draft, content), linkIfAbsent),
    async replace(key, content) {
      await publish(locate(key), (draft) => writeFile(draft, content), overwrite);
    },
    async createFromFile(key, path) {
      const created = await publish(locate(key), cloneOf(path), linkIfAbsent);
      if (created) await rm(path);
      return created;
    },
    async replaceFromFile(key, path) {
      await publish(locate(key), cloneOf(path), overwrite);
      await rm(path);
    },
    async move(from, to) {
      await publish(locate(to), cloneOf(locate(from)), overwrite);
      await rm(locate(from));
    },
    async remove(keys) {
      for (const key of keys) await rm(locate(key), { force: true });
    },
    localPaths: async (objects) => objects.map(({ key }) => locate(key)),
    async makeFolder(folder) {
      await mkdir(locate(folder), { recursive: true });
    },
  };
}

/** Fills a draft beside the target and flushes it before it gets its name, so a crash never shows half a file. */
async function publish(path: string, fill: Fill, name: typeof overwrite): Promise<boolean> {
  const folder = dirname(path);
  const draft = join(folder, draftPrefix + randomUUID());
  await mkdir(folder, { recursive: true });
  try {
    await fill(draft);
    await flush(draft);
    const named = await name(draft, path);
    if (named && process.platform !== 'win32') await flush(folder);
    return named;
  } finally {
    await rm(draft, { force: true });
  }
}

async function overwrite(draft: string, path: string): Promise<boolean> {
  await rename(draft, path);
  return true;
}

/** `link` fails on a taken name, where `rename` would overwrite it. */
async function linkIfAbsent(draft: string, path: string): Promise<boolean> {
  try {
    await link(draft, path);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** A hard link where both are on one file system, a copy otherwise. */
function cloneOf(path: string): Fill {
  return (draft) => link(path, draft).catch(() => copyFile(path, draft));
}

async function flush(path: string): Promise<void> {
  const file = await open(path, process.platform === 'win32' ? 'r+' : 'r');
  await file.sync().finally(() => file.close());
}

/** Synchronous calls are several times quicker here than a round trip to the thread pool for each entry. */
function walk(root: string, folder: string, after: string): StoredObject[] {
  let entries;
  try {
    entries = readdirSync(join(root, folder), { withFileTypes: true });
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
  return entries.flatMap((entry) => {
    const key = folder ? `${folder}/${entry.name}` : entry.name;
    if (entry.isFile() && key <= after) return [];
    const found = statSync(join(root, key), { throwIfNoEntry: false });
    if (found?.isDirectory()) return walk(root, key, after);
    return found?.isFile() && key > after ? [{ key, size: found.size, modifiedAt: Math.floor(found.mtimeMs) }] : [];
  });
}

function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}
