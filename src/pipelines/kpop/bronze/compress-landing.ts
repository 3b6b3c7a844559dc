import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Context } from '../../../engine/context.ts';
import { type Commit, commit, retryOnConflict } from '../../../lake/commit.ts';
import { unlessRemoved } from '../../../lake/missing-files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { StoredObject } from '../../../lake/store.ts';
import { fingerprint, inspectLanding, isFetchedFile } from '../landing/files.ts';
import { samplesFolder } from '../landing/landing.ts';
import { bronzeTable } from './tables.ts';

export interface Compressed {
  files: number;
  bytes_before: number;
  /** Null in a dry run. */
  bytes_after: number | null;
}

/** A compressed copy in scratch space, with the receipt that bronze gets for it. */
interface Packed {
  original: StoredObject;
  path: string;
  size: number;
  appId: string;
  version: number;
}

/** So that a year's backlog needs neither a commit for each file nor scratch space for all of them. */
const filesPerCommit = 50;

/**
 * Gzips the files that `fetch` landed at least `olderThan` milliseconds ago and that bronze has taken, and their samples.
 * Other people's files keep their names, since the program that put them there may write them again.
 */
export async function compressTakenLanding(
  context: Context,
  { olderThan, dryRun }: { olderThan: number; dryRun: boolean },
): Promise<Compressed> {
  const { store } = context;
  const isDue = (file: StoredObject): boolean => isFetchedFile(file.key) && landedAt(file) <= context.now() - olderThan;
  const { taken, touched, pending } = await inspectLanding(await openTable(store, bronzeTable));
  const untaken = new Set(pending.map(({ key }) => key));
  const samples = new Set((await store.list(samplesFolder)).filter(isDue));
  const due = [...[...taken, ...touched].filter((file) => isDue(file) && !untaken.has(`${file.key}.gz`)), ...samples];
  if (dryRun) return { files: due.length, bytes_before: sizeOf(due), bytes_after: null };
  const result = { files: 0, bytes_before: 0, bytes_after: 0 };

  async function tellBronze(change: Pick<Commit, 'txns' | 'forget'>): Promise<void> {
    if (change.txns?.length)
      await retryOnConflict(async () =>
        commit(context, await openTable(store, bronzeTable), { operation: 'compress', ...change }),
      );
  }

  for (let at = 0; at < due.length; at += filesPerCommit) {
    const batch = due.slice(at, at + filesPerCommit);
    const packed = await unlessRemoved(store, batch, () => pack(context, batch));
    // Another process is tidying these files. Any that it leaves are due next time.
    if (!packed) continue;
    result.files += batch.length;
    result.bytes_before += sizeOf(batch);
    result.bytes_after += sizeOf(packed);
    const landed = packed.filter(({ original }) => !samples.has(original));
    // Bronze knows each new file before it appears, and each original until it is gone, so a kill leaves nothing pending.
    await tellBronze({ txns: landed.map(({ appId, version }) => ({ appId, version })) });
    for (const { appId, path } of packed) await store.replaceFromFile(appId, path);
    await store.remove(batch.map(({ key }) => key));
    const txns = await Promise.all(
      landed.map(async ({ appId, version }) => ({
        appId,
        version,
        lastUpdated: (await store.stat(appId))?.modifiedAt,
      })),
    );
    await tellBronze({ txns, forget: landed.map(({ original }) => original.key) });
  }
  return result;
}

async function pack({ store, local }: Context, files: StoredObject[]): Promise<Packed[]> {
  const packed: Packed[] = [];
  for (const [index, source] of (await store.localPaths(files)).entries()) {
    const path = local.scratchPath('.gz');
    // This level takes under half the default's time, in every daily run, for a slightly larger file.
    const gzip = createGzip({ level: 2, chunkSize: 2 ** 20 });
    await pipeline(createReadStream(source, { highWaterMark: 2 ** 20 }), gzip, createWriteStream(path));
    const original = files[index]!;
    const { size } = await stat(path);
    packed.push({ original, path, size, appId: `${original.key}.gz`, version: await fingerprint(path) });
  }
  return packed;
}

const sizeOf = (files: { size: number }[]): number => files.reduce((sum, { size }) => sum + size, 0);

/** The milliseconds in its name, which a copy of the lake keeps. */
const landedAt = ({ key, modifiedAt }: StoredObject): number => Number(/_(\d{13})\.json$/.exec(key)?.[1] ?? modifiedAt);
