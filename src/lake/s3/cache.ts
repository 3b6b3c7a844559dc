// Local copies of objects. `kept/` is shared by all processes and held to the size limit. A process reads through
// hard links of its own in `in-use/`, so no eviction, its own or another's, takes a file from under a query.
// Most failures are ignored: another process may evict a file at any moment, and a full disk only means less is cached.
import { createHash, randomUUID } from 'node:crypto';
import { copyFileSync, linkSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { attempt } from '../../runtime/errors.ts';
import { processFolderName, removeAbandoned } from '../../runtime/process-folders.ts';
import { hourMs } from '../../runtime/time.ts';

/** One version of one object: the same name always stands for the same bytes. */
export interface Entry {
  url: string;
  version: string;
}

export interface Cache {
  /** A path that holds the entry and ends in the object's base name, if it is cached with that size. */
  get(entry: Entry, size: number): string | undefined;
  /** A new path to fill, and then to give to `moveIn` or `copyIn`. */
  draftPath(): string;
  /** Moves a file into the cache, and returns a path as `get` does. */
  moveIn(entry: Entry, path: string): string;
  /** Adds a copy of a file, if it can. */
  copyIn(entry: Entry, path: string): void;
  /** Drops every version of objects that were deleted. */
  forget(urls: string[]): void;
}

/** Evicting looks at every file, so their number is limited as well. */
const maxFiles = 10_000;
/** A process that runs for days unpins files that it has not read for this long, once it is over the limit. */
const maxIdleMs = hourMs;

const exitHandlers: (() => void)[] = [];

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 24);
const nameOf = ({ url, version }: Entry): string => `${digest(url)}-${digest(version)}`;

export function createCache(folder: string, limitBytes: number): Cache {
  const kept = join(folder, 'kept');
  const own = join(folder, 'in-use', processFolderName());
  const pinned = new Map<string, { size: number; at: number }>();
  let addedBytes = 0;

  /** Records that this process uses the entry, and returns the path for its own link to it. */
  function pin(entry: Entry, size: number): string {
    const name = nameOf(entry);
    pinned.set(name, { size, at: Date.now() });
    mkdirSync(join(own, name), { recursive: true });
    return join(own, name, fileNameOf(entry.url));
  }

  function enforceLimit(): void {
    addedBytes = 0;
    if ([...pinned.values()].reduce((sum, { size }) => sum + size, 0) > limitBytes || pinned.size > maxFiles) {
      for (const [name, { at }] of pinned) if (at < Date.now() - maxIdleMs) unpin(name);
    }
    evict(kept, limitBytes);
    removeAbandoned(dirname(own));
  }

  function unpin(name: string): void {
    pinned.delete(name);
    remove(join(own, name));
  }

  const cache: Cache = {
    get(entry, size) {
      const source = join(kept, nameOf(entry));
      const isKept = sizeOf(source) === size;
      if (!isKept && !pinned.has(nameOf(entry))) return undefined;
      const path = pin(entry, size);
      attempt(() => {
        if (sizeOf(path) !== size) clone(source, path);
        utimesSync(source, new Date(), new Date());
      });
      return sizeOf(path) === size ? path : undefined;
    },
    draftPath() {
      mkdirSync(own, { recursive: true });
      return join(own, randomUUID());
    },
    moveIn(entry, draft) {
      const path = pin(entry, statSync(draft).size);
      renameSync(draft, path);
      cache.copyIn(entry, path);
      return path;
    },
    copyIn(entry, path) {
      attempt(() => {
        const { size } = statSync(path);
        if (size > limitBytes) return;
        const draft = cache.draftPath();
        clone(path, draft);
        mkdirSync(kept, { recursive: true });
        renameSync(draft, join(kept, nameOf(entry)));
        // Counted with some overhead, so that many tiny files also lead to an eviction.
        addedBytes += size + limitBytes / maxFiles;
        if (addedBytes > limitBytes / 4) enforceLimit();
      });
    },
    forget(urls) {
      const digests = new Set(urls.map(digest));
      const isGone = (name: string): boolean => digests.has(name.split('-')[0]!);
      for (const name of namesIn(kept).filter(isGone)) remove(join(kept, name));
    },
  };
  if (exitHandlers.length === 0) process.once('exit', () => exitHandlers.forEach((close) => close()));
  exitHandlers.push(() => {
    remove(own);
    if (addedBytes > 0) attempt(enforceLimit);
  });
  return cache;
}

/** Removes the files that were used longest ago. */
function evict(kept: string, limitBytes: number): void {
  const files = namesIn(kept).flatMap((name) => {
    const found = statSync(join(kept, name), { throwIfNoEntry: false });
    return found ? [{ name, size: found.size, usedAt: found.mtimeMs }] : [];
  });
  let total = 0;
  for (const [rank, { name, size }] of files.sort((a, b) => b.usedAt - a.usedAt).entries()) {
    total += size;
    if (total > limitBytes || rank >= maxFiles) remove(join(kept, name));
  }
}

/** Keeps to what Windows allows in a file's name, wherever it runs. */
function fileNameOf(url: string): string {
  const name = posix
    .basename(url)
    .replace(/[<>:"\\|?*\p{Cc}]|[. ]$|^$/gu, '_')
    .replace(/^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/i, '_');
  return Buffer.byteLength(name) > 255 ? name.slice(-60) : name;
}

function clone(source: string, target: string): void {
  try {
    linkSync(source, target);
  } catch {
    copyFileSync(source, target);
  }
}

function namesIn(folder: string): string[] {
  return attempt(() => readdirSync(folder)) ?? [];
}

function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

function remove(path: string): void {
  attempt(() => rmSync(path, { recursive: true, force: true }));
}
