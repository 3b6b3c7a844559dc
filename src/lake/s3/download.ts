import { open } from 'node:fs/promises';
import { PipelineError } from '../../runtime/errors.ts';
import { mapInParallel } from '../../runtime/parallel.ts';
import { type Bucket, getObject, type Piece, type Range, urlOf } from './objects.ts';
import { partBytes, partsOf, transfers, transferWidth } from './parts.ts';

/** Copies an object to a new file, a large one in parallel ranges, and gives the ETag of what it copied. */
export async function download(bucket: Bucket, key: string, size: number, path: string): Promise<string | undefined> {
  const file = await open(path, 'wx');
  const copy = (range?: Range): Promise<Omit<Piece, 'bytes'> & { copied: number }> =>
    transfers(async () => {
      const piece = await getObject(bucket, key, range);
      if (!piece) throw missing(bucket, key);
      const { bytes, etag, size } = piece;
      for (let done = 0; done < bytes.length;) {
        done += (await file.write(bytes, done, bytes.length - done, (range?.start ?? 0) + done)).bytesWritten;
      }
      return { etag, size, copied: bytes.length };
    });
  try {
    const first = await copy(size > partBytes ? { start: 0, length: partBytes } : undefined);
    const rest = partsOf(first.size, partBytes).filter(({ start }) => start >= first.copied);
    await mapInParallel(rest, transferWidth, (part) => copy({ ...part, etag: first.etag }));
    await file.sync();
    return first.etag;
  } finally {
    await file.close();
  }
}

export function missing(bucket: Bucket, key: string): PipelineError {
  return new PipelineError(
    `${urlOf(bucket, key)} is missing. If it was removed while this command ran, run it again; \`pipeline doctor\` checks the tables.`,
  );
}
