import type { Env } from '../runtime/env.ts';
import { usageError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { localStore } from './local-store.ts';
import type { Store } from './store.ts';

export interface StoreEffects {
  env: Env;
  log: Log;
}

/** `location` is a folder or s3://bucket/prefix. */
export async function openStore(location: string, { env, log }: StoreEffects): Promise<Store> {
  log.debug(`opening ${location}`);
  if (/^s3a?:\/\//i.test(location)) return (await import('./s3/store.ts')).s3Store(location, env, log);
  if (/^([a-z][a-z0-9]+:\/\/|s3:)/i.test(location)) {
    throw usageError(`${location} is neither a folder nor an S3 URL. Give a local path or s3://bucket/prefix.`);
  }
  return localStore(location);
}
