import { PipelineError } from '../runtime/errors.ts';

/** An object that a listing or a table's log named was gone when a remote store came to read it. */
export class MissingObjectError extends PipelineError {
  constructor(url: string) {
    super(
      `${url} is missing. If it was removed while this command ran, run it again; \`pipeline doctor\` checks the tables.`,
    );
  }
}

export interface StoredObject {
  /** The path below the store's root, with `/` between its parts. */
  key: string;
  size: number;
  modifiedAt: number;
}

export interface ListOptions {
  /** Lists only the keys that sort after this one. */
  after?: string;
}

/** A folder, on disk or in a bucket. Every write is atomic: a reader sees the whole object or none of it. */
export interface Store {
  readonly kind: 'local' | 's3';
  /** The absolute path or s3:// URL of a key; of the root for ''. */
  locate(key: string): string;
  /** The bytes, or undefined when there is no such object. */
  read(key: string): Promise<Buffer | undefined>;
  /** Some bytes of an object that exists; fewer where it ends. */
  readRange(key: string, start: number, length: number): Promise<Buffer>;
  /** One object's size and time, without a listing, or undefined when there is no such object. */
  stat(key: string): Promise<StoredObject | undefined>;
  /** Every object below a folder, at any depth, sorted by key. A missing folder is empty. */
  list(folder: string, options?: ListOptions): Promise<StoredObject[]>;
  /** Writes only if the key is free, and says whether it was. Commits rest on this. */
  create(key: string, content: Uint8Array | string): Promise<boolean>;
  replace(key: string, content: Uint8Array | string): Promise<void>;
  /** `create` for a finished local file, which is consumed when the call returns true. */
  createFromFile(key: string, path: string): Promise<boolean>;
  /** `replace` for a finished local file, which is consumed. */
  replaceFromFile(key: string, path: string): Promise<void>;
  /** Gives an object another key, replacing what is there, without its bytes passing through this process. */
  move(from: string, to: string): Promise<void>;
  /** Missing keys are ignored. */
  remove(keys: string[]): Promise<void>;
  /** Paths on this machine that hold the objects, in the same order. A remote store downloads into its cache. */
  localPaths(objects: StoredObject[]): Promise<string[]>;
  /** Makes an empty folder, where the store has such a thing. */
  makeFolder(folder: string): Promise<void>;
}
