// Tells the files that we wrote from other people's. Only ours are ever deleted.
import { draftPrefix } from './local-store.ts';
import type { Table } from './schema.ts';
import type { StoredObject } from './store.ts';

export const uuidPattern = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';

/** Spark and delta-rs also begin with `part-`, but put a task number before the UUID and a suffix after it. */
export const dataFileName = new RegExp(`^part-${uuidPattern}\\.parquet$`);
const draftName = new RegExp(`/\\${draftPrefix}${uuidPattern}$`);

/** Whether the key has our kind of name, directly in one of the table's partition folders. */
export function isOurDataFile({ path, partitionBy = [] }: Table, key: string): boolean {
  if (!isInside(key, [path])) return false;
  const folders = key.slice(path.length + 1).split('/');
  const name = folders.pop()!;
  return (
    dataFileName.test(name) &&
    folders.length === partitionBy.length &&
    folders.every((folder, at) => folder.startsWith(`${partitionBy[at]}=`))
  );
}

export function isDraft(key: string): boolean {
  return draftName.test(key);
}

/** The folders of the Delta tables in a listing. */
export function tableFolders(objects: readonly StoredObject[]): string[] {
  return [...new Set(objects.flatMap(({ key }) => /^(.*)\/_delta_log\//.exec(key)?.[1] ?? []))];
}

export function isInside(key: string, folders: readonly string[]): boolean {
  return folders.some((folder) => key.startsWith(`${folder}/`));
}
