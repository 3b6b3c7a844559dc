import type { Store } from '../lake/store.ts';

/** Where `pipeline demo` keeps its lake: below the root, so that generated rows never mix with real ones. */
export const demoFolder = 'pipeline-demo';

export function isDemoLake(store: Store): boolean {
  return store.locate('').split(/[\\/]/).findLast(Boolean) === demoFolder;
}
