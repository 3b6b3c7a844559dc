// Where a trial's lake lives. The harness reads and writes it with none of the product's code.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mapInParallel } from '../../src/runtime/parallel.ts';
import type { S3Peer } from '../services/peers/s3.ts';

export type Files = Record<string, { bytes: Buffer; modifiedAt?: Date }>;

export interface Lake {
  root: string;
  keys(): Promise<string[]>;
  read(key: string): Promise<Buffer>;
  write(files: Files): Promise<void>;
  remove(key: string): Promise<void>;
}

export function folderLake(root: string): Lake {
  mkdirSync(root, { recursive: true });
  return {
    root,
    keys: async () =>
      readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((key) => statSync(join(root, key)).isFile()),
    read: async (key) => readFileSync(join(root, key)),
    async write(files) {
      for (const [key, { bytes, modifiedAt }] of Object.entries(files)) {
        const path = join(root, key);
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, bytes);
        if (modifiedAt) utimesSync(path, modifiedAt, modifiedAt);
      }
    },
    remove: async (key) => rmSync(join(root, key), { force: true }),
  };
}

export function bucketLake(s3: S3Peer, prefix: string, bucket = 'lake'): Lake {
  const base = `${bucket}/${prefix}/`;
  return {
    root: `s3://${bucket}/${prefix}`,
    keys: async () => (await s3.list(base)).map((path) => path.slice(base.length)),
    read: (key) => s3.get(base + key),
    async write(files) {
      await mapInParallel(Object.entries(files), 4, ([key, { bytes }]) => s3.put(base + key, bytes));
    },
    remove: async (key) => void (await s3.delete(base + key)),
  };
}

/** A local lake's files with their times, which bronze goes by. */
export async function filesOf(lake: Lake): Promise<Files> {
  const entryOf = (key: string) => {
    const path = join(lake.root, key);
    return [key, { bytes: readFileSync(path), modifiedAt: new Date(Math.floor(statSync(path).mtimeMs) + 0.5) }];
  };
  return Object.fromEntries((await lake.keys()).map(entryOf));
}
