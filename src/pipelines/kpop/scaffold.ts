import type { Context } from '../../engine/context.ts';
import { recordFormat } from '../../lake/format.ts';
import { landingFolder } from './landing.ts';
import { bronzeTable, goldTable, windowsTable } from './tables.ts';

/** Every command makes the folders that it needs; this only shows a new user where things will go. */
export async function scaffold({ store }: Context): Promise<string[]> {
  const folders = [landingFolder, bronzeTable.path, windowsTable.path, goldTable.path, 'artifacts'];
  for (const folder of folders) await store.makeFolder(folder);
  await recordFormat(store);
  return folders;
}
