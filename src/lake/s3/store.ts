import { randomUUID } from 'node:crypto';
import { open, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder } from '../../runtime/cache-folder.ts';
import type { Env } from '../../runtime/env.ts';
import { messageOf } from '../../runtime/errors.ts';
import type { Log } from '../../runtime/log.ts';
import { mapInParallel } from '../../runtime/parallel.ts';
import { formatKey } from '../format.ts';
import { draftPrefix } from '../local-store.ts';
import { uuidPattern } from '../ownership.ts';
import { MissingObjectError, type Store } from '../store.ts';
import { type Cache, createCache, type Entry } from './cache.ts';
import { connect, type Connection, parseLocation, readS3Settings } from './client.ts';
import {
  type Bucket,
  copyObject,
  deleteObject,
  getObject,
  headObject,
  type ListedObject,
  listObjects,
  urlOf,
} from './objects.ts';
import {
  bytesContent,
  checkConditionalPut,
  type Content,
  download,
  fileContent,
  transferWidth,
  upload,
  type WriteMode,
} from './transfer.ts';

interface Session {
  connection: Connection;
  cache: Cache;
}

/** All the stores of one command share their connections and their cache. */
const sessions = new WeakMap<Env, Promise<Session>>();

/** Delta writers name each data file once, with a UUID, and never write it again. */
const uniqueName = new RegExp(`${uuidPattern}[^/]*\\.parquet$`);
const deleteWidth = 16;

export async function s3Store(url: string, env: Env, log: Log): Promise<Store> {
  const { bucket: name, prefix } = parseLocation(url);
  if (!sessions.has(env)) sessions.set(env, openSession(env, log));
  const { connection, cache } = await sessions.get(env)!;
  const bucket: Bucket = { ...connection, name };
  const cacheUrl = (key: string): string => `${connection.endpoint ?? 'aws'}/${name}/${prefix}${key}`;
  const entryOf = (key: string, version: string = randomUUID()): Entry => ({ url: cacheUrl(key), version });

  // The write has happened by then, so a cache that cannot take a copy is no failure.
  const notCached = (error: unknown): void => log.debug(`s3: not cached: ${messageOf(error)}`);

  /** The lake's format file, once read. The check for conditional PUT can use it in place of a probe object. */
  let formatFile: Buffer | undefined;
  let checked: Promise<void> | undefined;

  /** Before the first write only, so that a run with nothing to write pays nothing for it. */
  async function checkStore(): Promise<void> {
    if (formatFile) return checkConditionalPut(bucket, prefix + formatKey, formatFile);
    const probe = prefix + draftPrefix + randomUUID();
    await upload(bucket, probe, bytesContent('probe'), 'replace');
    await checkConditionalPut(bucket, probe, Buffer.from('probe')).finally(() =>
      deleteObject(bucket, probe).catch(() =>
        log.warn(`Could not remove ${urlOf(bucket, probe)}, which is not needed.`),
      ),
    );
  }

  function beforeWrite(): Promise<void> {
    checked ??= checkStore().catch((error: unknown) => {
      checked = undefined;
      throw error;
    });
    return checked;
  }

  /** Gives the entry under which the content may be cached, or undefined when the key was taken. */
  async function write(key: string, content: Content, mode: WriteMode): Promise<Entry | undefined> {
    await beforeWrite();
    const written = await upload(bucket, prefix + key, content, mode);
    return written && entryOf(key, uniqueName.test(key) ? 'unique' : written.etag);
  }

  /**
   * Any key but a data file's can be deleted and made again, as a commit is when a table is rebuilt, so its cached copy
   * is found by ETag. An object from a listing has its ETag; any other costs a HEAD request.
   */
  async function localPath({ key, size, etag }: ListedObject): Promise<string> {
    const isUnique = !etag && uniqueName.test(key);
    const known = etag || isUnique ? { etag, size } : await headObject(bucket, prefix + key);
    if (!known) throw new MissingObjectError(urlOf(bucket, prefix + key));
    const cached = cache.get(entryOf(key, isUnique ? 'unique' : known.etag), known.size);
    if (cached) return cached;
    const draft = cache.draftPath();
    try {
      const copied = await download(bucket, prefix + key, known.size, draft);
      return cache.moveIn(entryOf(key, isUnique ? 'unique' : copied), draft);
    } finally {
      await rm(draft, { force: true });
    }
  }

  return {
    kind: 's3',
    locate: (key) => urlOf(bucket, prefix + key).replace(/\/$/, ''),
    async read(key) {
      const bytes = (await getObject(bucket, prefix + key))?.bytes;
      if (key === formatKey) formatFile = bytes;
      return bytes;
    },
    async stat(key) {
      const head = await headObject(bucket, prefix + key);
      return head && { ...head, key };
    },
    async readRange(key, start, length) {
      const piece = await getObject(bucket, prefix + key, { start, length });
      if (!piece) throw new MissingObjectError(urlOf(bucket, prefix + key));
      // A store may ignore the range, and send everything.
      return piece.bytes.length === piece.size ? piece.bytes.subarray(start, start + length) : piece.bytes;
    },
    async list(folder, { after = '' } = {}) {
      const inside = folder.replace(/\/*$/, '/').replace(/^\/$/, '');
      const objects = await listObjects(bucket, prefix + inside, after ? prefix + after : undefined);
      return objects
        .map((object) => ({ ...object, key: object.key.slice(prefix.length) }))
        .filter(({ key }) => key > after && !key.endsWith('/'))
        .sort((a, b) => (a.key < b.key ? -1 : 1));
    },
    async create(key, content) {
      const entry = await write(key, bytesContent(content), 'create');
      if (entry) await cacheContent(cache, entry, content).catch(notCached);
      return entry !== undefined;
    },
    async replace(key, content) {
      await write(key, bytesContent(content), 'replace');
    },
    async createFromFile(key, path) {
      const entry = await write(key, await fileContent(path), 'create');
      if (!entry) return false;
      await cacheFile(cache, entry, path).catch(notCached);
      await rm(path);
      return true;
    },
    async replaceFromFile(key, path) {
      await write(key, await fileContent(path), 'replace');
      await rm(path);
    },
    async move(from, to) {
      await beforeWrite();
      await copyObject(bucket, prefix + from, prefix + to);
      await deleteObject(bucket, prefix + from);
    },
    async remove(keys) {
      if (keys.length === 0) return;
      await beforeWrite();
      cache.forget(keys.map(cacheUrl));
      await mapInParallel(keys, deleteWidth, (key) => deleteObject(bucket, prefix + key));
    },
    async localPaths(objects) {
      let done = 0;
      return mapInParallel(objects, transferWidth, async (object) => {
        const path = await localPath(object);
        if (objects.length > transferWidth) log.progress('Reading from S3', ++done, objects.length);
        return path;
      });
    },
    makeFolder: async () => {},
  };
}

async function openSession(env: Env, log: Log): Promise<Session> {
  const settings = readS3Settings(env);
  const connection = await connect(settings, env, log);
  const cache = createCache(join(cacheFolder(env), 's3'), settings.cacheBytes);
  return { connection, cache };
}

async function cacheContent(cache: Cache, entry: Entry, content: Uint8Array | string): Promise<void> {
  const draft = cache.draftPath();
  await writeFile(draft, content);
  await cacheFile(cache, entry, draft);
  await rm(draft);
}

/** Flushed first, so that a power cut cannot leave the right name on the wrong bytes. */
async function cacheFile(cache: Cache, entry: Entry, path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
  cache.copyIn(entry, path);
}
