import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { isDataFile } from '../../../input/locate.ts';
import type { Txn } from '../../../lake/actions.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import type { Store, StoredObject } from '../../../lake/store.ts';
import { mapInParallel } from '../../../runtime/parallel.ts';
import { landingFolder, samplesFolder } from '../landing.ts';

export interface LandingFile extends StoredObject {
  /** Bronze's record that it has taken the file: the content's fingerprint and the file's time. */
  receipt: Txn;
}

export interface LandingState {
  pending: LandingFile[];
  /** Taken files that have a new time but the same content, as after a copy. Their receipts spare the next check. */
  touched: LandingFile[];
}

/** The names that programs give a file while they write it. */
const unfinished = /\.(tmp|temp|part|partial|crdownload)$/i;
const fingerprintedBytes = 256 * 1024;
const filesAtOnce = 8;

export async function listLanding(store: Store): Promise<StoredObject[]> {
  const files = await store.list(landingFolder);
  return files.filter(
    ({ key, size }) => size > 0 && !key.startsWith(`${samplesFolder}/`) && isDataFile(key) && !unfinished.test(key),
  );
}

/** A file is pending when its name is new or its content has changed, as when it was still being written last time. */
export async function inspectLanding(bronze: Snapshot): Promise<LandingState> {
  const { store, txns } = bronze;
  const unsure = (await listLanding(store)).filter((file) => txns.get(file.key)?.lastUpdated !== file.modifiedAt);
  const versions = await fingerprints(store, unsure);
  const state: LandingState = { pending: [], touched: [] };
  for (const [index, file] of unsure.entries()) {
    const appId = file.key;
    const receipt = { appId, version: versions[index]!, lastUpdated: file.modifiedAt };
    (txns.get(appId)?.version === receipt.version ? state.touched : state.pending).push({ ...file, receipt });
  }
  return state;
}

/** A large file in a bucket is not downloaded for this: Spark reads it where it is. */
async function fingerprints(store: Store, files: StoredObject[]): Promise<number[]> {
  const near = files.filter(({ size }) => store.kind === 'local' || size <= 2 * fingerprintedBytes);
  const paths = new Map((await store.localPaths(near)).map((path, at) => [near[at]!, path]));
  return mapInParallel(files, filesAtOnce, (file) => {
    const path = paths.get(file);
    return path
      ? fingerprint(path, file.size)
      : hashEnds(file.size, (start, length) => store.readRange(file.key, start, length));
  });
}

export async function fingerprint(path: string, size: number): Promise<number> {
  const file = await open(path);
  const read = async (start: number, length: number): Promise<Buffer> =>
    (await file.read(Buffer.alloc(length), 0, length, start)).buffer;
  return hashEnds(size, read).finally(() => file.close());
}

/** 48 bits from the size and both ends of the file, which is all of a usual one. */
async function hashEnds(size: number, read: (start: number, length: number) => Promise<Buffer>): Promise<number> {
  const hash = createHash('sha256').update(String(size));
  const length = Math.min(size, fingerprintedBytes);
  for (const start of [0, size - length]) hash.update(await read(start, length));
  return hash.digest().readUIntBE(0, 6);
}
