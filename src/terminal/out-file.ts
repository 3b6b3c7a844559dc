import { createWriteStream } from 'node:fs';
import { mkdir, realpath, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Context } from '../engine/context.ts';
import { renameOver } from '../lake/local-store.ts';
import { codeOf, PipelineError } from '../runtime/errors.ts';

type Chunks = AsyncIterable<Uint8Array | string>;

/** `writeOutFile` for a path that may also be an s3:// URL. */
export async function saveOutFile({ local, openStore }: Context, path: string, chunks: Chunks): Promise<void> {
  if (!path.startsWith('s3://')) return writeOutFile(path, chunks);
  const copy = local.scratchPath();
  await pipeline(chunks, createWriteStream(copy));
  const slash = path.lastIndexOf('/');
  await (await openStore(path.slice(0, slash))).replaceFromFile(path.slice(slash + 1), copy);
}

/** Writes a file that appears whole or not at all. `-` is standard output; pipes and devices are written as they are. */
export async function writeOutFile(path: string, chunks: Chunks): Promise<void> {
  if (path === '-') return writeToStdout(chunks);
  const existing = await stat(path).catch(() => undefined);
  try {
    if (existing && !existing.isFile()) return await pipeline(chunks, createWriteStream(path));
    const target = existing ? await realpath(path) : path;
    const partial = `${target}.${process.pid}.tmp`;
    await mkdir(dirname(target), { recursive: true });
    await pipeline(chunks, createWriteStream(partial))
      .then(() => renameOver(partial, target))
      .finally(() => rm(partial, { force: true }));
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new PipelineError(`Cannot write ${path} (${codeOf(error)}). Give another --out.`);
  }
}

async function writeToStdout(chunks: Chunks): Promise<void> {
  await pipeline(chunks, process.stdout, { end: false }).catch((error: unknown) => {
    // A reader such as `head` has had enough.
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}
