import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Context } from '../engine/context.ts';
import { formatKey } from '../lake/format.ts';
import type { Store } from '../lake/store.ts';
import { demoFolder } from '../steps/demo-folder.ts';
import { pathWord } from '../terminal/hints.ts';

/** For a command that only reads, to which a mistyped root would look like a lake with empty tables. */
export async function warnOfMissingLake({ store, log }: Context): Promise<void> {
  const root = store.locate('');
  const folders = store.kind === 'local' ? [root, '.'] : ['.'];
  const demo = folders.map((folder) => resolve(folder, demoFolder)).find((lake) => existsSync(join(lake, formatKey)));
  // In an empty current folder nothing was mistyped, and each command says how to begin.
  if ((root === resolve('.') && !demo) || (await holdsData(store))) return;
  const next = demo ? `The demo's lake is at --root ${pathWord(demo)}.` : 'Check --root and PIPELINE_ROOT.';
  log.warn(`there is no lake at ${root}. ${next}`);
}

async function holdsData(store: Store): Promise<boolean> {
  if (store.kind === 's3') return (await store.read(formatKey)) !== undefined || (await store.list('data')).length > 0;
  const names = await readdir(store.locate('data')).catch(() => []);
  return names.some((name) => !name.startsWith('.'));
}
