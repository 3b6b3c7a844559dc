import { open } from 'node:fs/promises';
import { mapInParallel } from '../../runtime/parallel.ts';
import { MissingObjectError } from '../store.ts';
import { type Bucket, getObject, type Piece, type Range, urlOf } from './objects.ts';
import { partBytes, partsOf, transfers, transferWidth } from './parts.ts';

/** Copies an object to a new file, a large one in parallel ranges, and gives the ETag of what it copied. */
export async function download(bucket: Bucket, key: string, size: number, path: string): Promise<string | undefined> {
  const file = await open(path, 'wx');
  const copy = (range?: Range): Promise<Omit<Piece, 'bytes'> & { copied: number }> =>
    transfers(async () => {
      const piece = await getObject(bucket, key, range);
      if (!piece) throw new MissingObjectError(urlOf(bucket, key));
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
