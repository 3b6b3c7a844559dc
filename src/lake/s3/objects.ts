// Single requests about objects. Keys here are whole keys, with the store's prefix.
import type { IncomingMessage } from 'node:http';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  type S3Client,
} from '@aws-sdk/client-s3';
import { PipelineError, tryLaterError } from '../../runtime/errors.ts';
import type { StoredObject } from '../store.ts';
import type { Connection } from './client.ts';
import { nameOf, statusOf } from './failures.ts';

export interface Bucket extends Connection {
  name: string;
}

export interface ListedObject extends StoredObject {
  etag?: string;
}

/** Some or all of an object's bytes. */
export interface Piece {
  bytes: Buffer;
  etag?: string;
  /** Of the whole object. */
  size: number;
}

export interface Range {
  start: number;
  length: number;
  /** The version that earlier ranges came from. */
  etag?: string;
}

export const urlOf = (bucket: Bucket, key: string): string => `s3://${bucket.name}/${key}`;

export function getObject(bucket: Bucket, key: string, range?: Range): Promise<Piece | undefined> {
  return bucket.call(`read ${urlOf(bucket, key)}`, async (client) => {
    const piece = await fetchPiece(bucket, client, key, range).catch(undefinedIfMissing);
    if (range?.etag && piece?.etag !== range.etag) {
      throw tryLaterError(`${urlOf(bucket, key)} changed while it was being read. Try again.`);
    }
    return piece;
  });
}

export async function headObject(bucket: Bucket, key: string): Promise<ListedObject | undefined> {
  const head = await bucket.call(`look up ${urlOf(bucket, key)}`, (client) =>
    client.send(new HeadObjectCommand({ Bucket: bucket.name, Key: key })).catch(undefinedIfMissing),
  );
  return head && { key, size: head.ContentLength ?? 0, modifiedAt: head.LastModified?.getTime() ?? 0, etag: head.ETag };
}

export async function deleteObject(bucket: Bucket, key: string): Promise<void> {
  await bucket.call(`delete ${urlOf(bucket, key)}`, (client) =>
    client.send(new DeleteObjectCommand({ Bucket: bucket.name, Key: key })).catch(undefinedIfMissing),
  );
}

export async function copyObject(bucket: Bucket, from: string, to: string): Promise<void> {
  const CopySource = [bucket.name, ...from.split('/')].map(encodeURIComponent).join('/');
  await bucket.call(`copy ${urlOf(bucket, from)}`, (client) =>
    client.send(new CopyObjectCommand({ Bucket: bucket.name, Key: to, CopySource })),
  );
}

export async function listObjects(bucket: Bucket, prefix: string, after?: string): Promise<ListedObject[]> {
  const objects: ListedObject[] = [];
  for (let token: string | undefined, more = true; more;) {
    const request = { Bucket: bucket.name, Prefix: prefix, StartAfter: after, ContinuationToken: token };
    const page = await bucket.call(`list ${urlOf(bucket, prefix)}`, (client) =>
      client.send(new ListObjectsV2Command(request), { abortSignal: AbortSignal.timeout(4 * bucket.timeoutMs) }),
    );
    for (const { Key: key = '', Size: size = 0, LastModified, ETag: etag } of page.Contents ?? []) {
      objects.push({ key, size, modifiedAt: LastModified?.getTime() ?? 0, etag });
    }
    more = page.IsTruncated === true;
    if (more && (!page.NextContinuationToken || page.NextContinuationToken === token)) {
      throw new PipelineError(
        `The listing of ${urlOf(bucket, prefix)} was cut short with no next page. Use a store that supports ListObjectsV2.`,
      );
    }
    token = page.NextContinuationToken;
  }
  return objects;
}

async function fetchPiece(bucket: Bucket, client: S3Client, key: string, range?: Range): Promise<Piece> {
  const Range = range && `bytes=${range.start}-${range.start + range.length - 1}`;
  const reply = await client.send(new GetObjectCommand({ Bucket: bucket.name, Key: key, Range }));
  const body = reply.Body as IncomingMessage;
  // The SDK's own timeout ends with the reply's headers.
  const stall = (): void => void body.destroy(Object.assign(new Error('the reply stalled'), { name: 'TimeoutError' }));
  const timer = setTimeout(stall, bucket.timeoutMs);
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of body) {
      chunks.push(chunk as Buffer);
      timer.refresh();
    }
  } finally {
    clearTimeout(timer);
  }
  const bytes = Buffer.concat(chunks);
  return { bytes, etag: reply.ETag, size: Number(reply.ContentRange?.split('/')[1] ?? bytes.length) };
}

function undefinedIfMissing(error: unknown): undefined {
  if (statusOf(error) !== 404 || nameOf(error) === 'NoSuchBucket') throw error;
}
