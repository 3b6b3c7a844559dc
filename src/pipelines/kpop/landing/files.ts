import { createHash, subtle } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { isDataFile } from '../../../input/locate.ts';
import type { Txn } from '../../../lake/actions.ts';
import { unlessRemoved } from '../../../lake/missing-files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import type { Store, StoredObject } from '../../../lake/store.ts';
import { mapInParallel } from '../../../runtime/parallel.ts';
import { landingFolder, samplesFolder } from './landing.ts';

export interface LandingFile extends StoredObject {
  /** Bronze's record that it has taken the file: the content's fingerprint and the file's time. */
  receipt: Txn;
}

export interface LandingState {
  pending: LandingFile[];
  /** Taken files that have a new time but the same content, as after a copy. Their receipts spare the next check. */
  touched: LandingFile[];
  /** The other taken files. */
  taken: LandingFile[];
  /** The receipts of files that are gone. */
  obsoleteReceipts: string[];
}

/** Where `undo` puts a landing file, since rows from the API cannot be fetched again. */
export const undoneFolder = 'data/undone';

/** The names that programs give a file while they write it. */
const unfinished = /\.(tmp|temp|part|partial|crdownload)$/i;
const endBytes = 256 * 1024;
const filesAtOnce = 8;
/** A file up to this size is read whole and hashed on Node's thread pool, so that a backlog uses every core. */
const maxBufferedBytes = 4 * 2 ** 20;

/** A file that `fetch` wrote, or its sample. Only these are ever compressed. */
export const isFetchedFile = (key: string): boolean => /^data\/landing\/(events|samples\/sample)_\d+\.json$/.test(key);

/** What bronze's `landing_file` calls a file, which stays the same when the file is compressed. */
export function importName(key: string): string {
  const plain = key.replace(/\.gz$/, '');
  return isFetchedFile(plain) ? plain : key;
}

/** The keys under which a `landing_file` may be stored. */
export const storedNames = (name: string): string[] => (isFetchedFile(name) ? [name, `${name}.gz`] : [name]);

export async function listLanding(store: Store): Promise<StoredObject[]> {
  const files = await store.list(landingFolder);
  return files.filter(
    ({ key, size }) => size > 0 && !key.startsWith(`${samplesFolder}/`) && isDataFile(key) && !unfinished.test(key),
  );
}

/** A file is pending when its name is new or its content has changed, as when it was still being written last time. */
export async function inspectLanding(bronze: Snapshot): Promise<LandingState> {
  const { store, txns } = bronze;
  const files = await listLanding(store);
  const isUnchanged = (file: StoredObject): boolean => txns.get(file.key)?.lastUpdated === file.modifiedAt;
  const present = new Set(files.map(({ key }) => key));
  const state: LandingState = {
    pending: [],
    touched: [],
    taken: files.filter(isUnchanged).map((file) => ({ ...file, receipt: txns.get(file.key)! })),
    obsoleteReceipts: [...txns.keys()].filter((key) => key.startsWith(`${landingFolder}/`) && !present.has(key)),
  };
  const changed = files.filter((file) => !isUnchanged(file));
  const versions = await unlessRemoved(store, changed, () => fingerprints(store, changed));
  if (!versions) return inspectLanding(await openTable(store, bronze.table));
  for (const [index, file] of changed.entries()) {
    const receipt = { appId: file.key, version: versions[index]!, lastUpdated: file.modifiedAt };
    const hasSameContent = txns.get(file.key)?.version === receipt.version;
    if (hasSameContent) state.touched.push({ ...file, receipt });
    else state.pending.push({ ...file, receipt });
  }
  return state;
}

/**
 * A large file in a bucket is not downloaded for this, since Spark reads it where it is. Its time stands in for its
 * content, so a copy of it is read again, and found to be duplicates.
 */
async function fingerprints(store: Store, files: StoredObject[]): Promise<number[]> {
  const hashable = files.filter(({ size }) => store.kind === 'local' || size <= 2 * endBytes);
  const paths = new Map((await store.localPaths(hashable)).map((path, at) => [hashable[at]!, path]));
  return mapInParallel(files, filesAtOnce, async (file) => {
    const path = paths.get(file);
    return path ? fingerprint(path) : file.modifiedAt;
  });
}

/** 48 bits from the whole content. SHA-1 is the quickest digest that Node has, and nobody gains by a collision here. */
export async function fingerprint(path: string): Promise<number> {
  const { size } = await stat(path);
  if (size <= 2 * endBytes) return fingerprintOfEnds(await readFile(path));
  if (size <= maxBufferedBytes) return Buffer.from(await subtle.digest('SHA-1', await readFile(path))).readUIntBE(0, 6);
  const hash = createHash('sha1');
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk as Buffer);
  return hash.digest().readUIntBE(0, 6);
}

/** Format 1 hashed only a file's two ends. For a small file that is all of it, so its old receipt stays valid. */
function fingerprintOfEnds(content: Buffer): number {
  const hash = createHash('sha256').update(String(content.length));
  return hash.update(content.subarray(0, endBytes)).update(content.subarray(-endBytes)).digest().readUIntBE(0, 6);
}
