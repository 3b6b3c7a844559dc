import { randomUUID } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, open, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, PipelineError } from '../runtime/errors.ts';
import type { Store, StoredObject } from './store.ts';

/** Unfinished writes are hidden files with this prefix, which readers skip. */
export const draftPrefix = '.draft-';

/** Windows, and a Windows share, refuse to replace a file that a program such as Excel has open. */
export class FileInUseError extends PipelineError {
  constructor(path: string, cause: unknown) {
    super(
      `${path} cannot be replaced (${codeOf(cause)}): it is read-only, or open in a program such as Excel. Close it, and run the command again.`,
      undefined,
      { cause },
    );
  }
}

/** A virus scanner or an indexer holds a new file for a moment only. */
const inUseWaitsMs = [20, 100, 300];

type Fill = (draft: string) => Promise<void>;

export function localStore(folder: string): Store {
  const root = resolve(folder);
  const locate = (key: string): string => join(root, key);
  return {
    kind: 'local',
    locate,
    read: (key) => readFile(locate(key)).catch(undefinedIfMissing),
    async stat(key) {
      const found = await stat(locate(key)).catch(undefinedIfMissing);
      return found?.isFile() ? { key, size: found.size, modifiedAt: Math.floor(found.mtimeMs) } : undefined;
    },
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
  await renameOver(draft, path);
  return true;
}

/** Renames a draft over a file in the same folder. The folder took the draft, so EACCES means that the file is locked. */
export async function renameOver(draft: string, path: string): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await rename(draft, path);
    } catch (error) {
      if (!/^(EBUSY|EPERM|EACCES|ETXTBSY)$/.test(codeOf(error) ?? '')) throw error;
      if (attempt === inUseWaitsMs.length) throw new FileInUseError(path, error);
      await sleep(inUseWaitsMs[attempt]);
    }
  }
}

/** `link` fails on a taken name, where `rename` would overwrite it. */
async function linkIfAbsent(draft: string, path: string): Promise<boolean> {
  try {
    await link(draft, path);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    // Linux says EPERM, macOS ENOTSUP, and Windows EISDIR or EINVAL.
    if (!/^(EPERM|ENOTSUP|EOPNOTSUPP|ENOSYS|EISDIR|EINVAL)$/.test(codeOf(error) ?? '')) throw error;
    throw new PipelineError(
      `The disk of ${dirname(path)} has no hard links (${codeOf(error)}), which safe commits need. FAT, exFAT and many shared or cloud folders lack them. Put --root on another disk, or on S3.`,
      undefined,
      { cause: error },
    );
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
    return undefinedIfMissing(error) ?? [];
  }
  return entries.flatMap((entry) => {
    const key = folder ? `${folder}/${entry.name}` : entry.name;
    if (entry.isFile() && key <= after) return [];
    const found = statSync(join(root, key), { throwIfNoEntry: false });
    if (found?.isDirectory()) return walk(root, key, after);
    return found?.isFile() && key > after ? [{ key, size: found.size, modifiedAt: Math.floor(found.mtimeMs) }] : [];
  });
}

function undefinedIfMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
}
