import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { PipelineError, tryLaterError } from '../../runtime/errors.ts';
import { createGate, mapInParallel } from '../../runtime/parallel.ts';
import { MissingObjectError } from '../store.ts';
import { statusOf } from './failures.ts';
import { type Bucket, getObject, headObject, type Piece, type Range, urlOf } from './objects.ts';

/** A larger file travels in parts of this size. */
const partBytes = 8 * 2 ** 20;

export const transferWidth = 8;

/** Every file or part in transit passes this gate, which bounds the memory that transfers hold. */
export const transfers = createGate(transferWidth);

export interface Part {
  start: number;
  length: number;
}

function partsOf(size: number, partSize: number): Part[] {
  return Array.from({ length: Math.ceil(size / partSize) }, (_, index) => ({
    start: index * partSize,
    length: Math.min(partSize, size - index * partSize),
  }));
}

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

/** What to upload. A file is read part by part, never whole. */
export interface Content {
  size: number;
  read(part: Part): Promise<Buffer>;
}

export type WriteMode = 'create' | 'replace';

/** Undefined stands for a `create` whose key was taken. */
export type Written = { etag?: string } | undefined;

const maxParts = 10_000;

/** A bucket with Object Lock refuses an upload that has no checksum. */
function withChecksum(Body: Buffer): { Body: Buffer; ContentMD5: string } {
  return { Body, ContentMD5: createHash('md5').update(Body).digest('base64') };
}

export function bytesContent(content: Uint8Array | string): Content {
  const bytes = Buffer.from(content);
  return { size: bytes.length, read: async ({ start, length }) => bytes.subarray(start, start + length) };
}

export async function fileContent(path: string): Promise<Content> {
  const read = async ({ start, length }: Part): Promise<Buffer> =>
    Buffer.concat(
      length ? await createReadStream(path, { start, end: start + length - 1, highWaterMark: length }).toArray() : [],
    );
  return { size: (await stat(path)).size, read };
}

export async function upload(bucket: Bucket, key: string, content: Content, mode: WriteMode): Promise<Written> {
  const IfNoneMatch = mode === 'create' ? '*' : undefined;
  if (content.size > partBytes) return uploadInParts(bucket, key, content, IfNoneMatch);
  return transfers(async () => {
    const body = withChecksum(await content.read({ start: 0, length: content.size }));
    return publish(bucket, key, content, (client) =>
      client.send(new PutObjectCommand({ Bucket: bucket.name, Key: key, ...body, IfNoneMatch })),
    );
  });
}

/** Asks to create a key that exists, with the bytes that it has. A store that is safe to commit to says no. */
export async function checkConditionalPut(bucket: Bucket, takenKey: string, bytes: Buffer): Promise<void> {
  const request = { Bucket: bucket.name, Key: takenKey, ...withChecksum(bytes), IfNoneMatch: '*' };
  const isHonoured = await bucket.call(`write to s3://${bucket.name}`, async (client) => {
    try {
      await client.send(new PutObjectCommand(request));
      return false;
    } catch (error) {
      // 412 is Precondition Failed, and 501 is Not Implemented.
      if (statusOf(error) === 412) return true;
      if (statusOf(error) === 501) return false;
      throw error;
    }
  });
  if (!isHonoured) {
    const advice = /(^|[./])storage\.googleapis\.com\b/.test(bucket.endpoint ?? '')
      ? "Google Cloud Storage's S3 interface has no such write, so a lake cannot be kept there. Use a local folder, or a store with conditional writes."
      : 'Use a store with conditional writes: AWS S3, or a newer release of your server. Google Cloud Storage has none.';
    throw new PipelineError(
      `The store of s3://${bucket.name} ignores conditional PUT (If-None-Match), so one writer could overwrite another's commit. Nothing was written. ${advice}`,
    );
  }
}

async function uploadInParts(bucket: Bucket, key: string, content: Content, IfNoneMatch?: string): Promise<Written> {
  const action = `write ${urlOf(bucket, key)}`;
  const { UploadId } = await bucket.call(action, (client) =>
    client.send(new CreateMultipartUploadCommand({ Bucket: bucket.name, Key: key })),
  );
  const target = { Bucket: bucket.name, Key: key, UploadId };
  const parts = partsOf(content.size, Math.max(partBytes, Math.ceil(content.size / maxParts)));
  let written: Written;
  try {
    const Parts = await mapInParallel(parts, transferWidth, (part, index) =>
      transfers(async () => {
        const request = { ...target, PartNumber: index + 1, ...withChecksum(await content.read(part)) };
        const { ETag } = await bucket.call(action, (client) => client.send(new UploadPartCommand(request)));
        return { PartNumber: index + 1, ETag };
      }),
    );
    written = await publish(bucket, key, content, (client) =>
      client.send(new CompleteMultipartUploadCommand({ ...target, MultipartUpload: { Parts }, IfNoneMatch })),
    );
    return written;
  } finally {
    // Parts that are left behind cost money, but failing to remove them must not hide why we got here.
    if (!written) await bucket.call(action, (s3) => s3.send(new AbortMultipartUploadCommand(target)).catch(() => {}));
  }
}

/**
 * Sends the request that makes the object appear. An attempt whose reply was lost may have worked, and then the next
 * one finds the key taken, or its multipart upload gone. The object's bytes tell whether it is ours.
 */
async function publish(
  bucket: Bucket,
  key: string,
  content: Content,
  send: (client: S3Client) => Promise<{ ETag?: string }>,
): Promise<Written> {
  return bucket.call(`write ${urlOf(bucket, key)}`, async (client, isRetry) => {
    try {
      return { etag: (await send(client)).ETag };
    } catch (error) {
      const isTaken = statusOf(error) === 412;
      if (isRetry && (isTaken || statusOf(error) === 404)) {
        const ours = await findOwn(bucket, key, content);
        if (ours) return ours;
        if (!isTaken) throw tryLaterError(`The upload of ${urlOf(bucket, key)} was lost. Try again later.`, error);
      }
      if (isTaken) return undefined;
      throw error;
    }
  });
}

async function findOwn(bucket: Bucket, key: string, content: Content): Promise<Written> {
  const head = await headObject(bucket, key);
  if (head?.size !== content.size) return undefined;
  for (const part of partsOf(content.size, partBytes)) {
    const stored = await getObject(bucket, key, content.size > partBytes ? part : undefined);
    if (!stored?.bytes.equals(await content.read(part))) return undefined;
  }
  return { etag: head.etag };
}
