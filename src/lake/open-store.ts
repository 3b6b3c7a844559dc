import { usageError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { localStore } from './local-store.ts';
import type { Store } from './store.ts';

export interface StoreEffects {
  env: Readonly<Record<string, string | undefined>>;
  log: Log;
}

export async function openStore(location: string, { log }: StoreEffects): Promise<Store> {
  if (/^[a-z][a-z0-9]+:\/\//i.test(location)) throw usageError(`${location} is not a folder. Give a local path.`);
  log.debug(`opening ${location}`);
  return localStore(location);
}
