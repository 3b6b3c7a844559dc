import type { Context } from '../../engine/context.ts';
import { isDataFile, storedFiles } from '../../input/locate.ts';
import type { InputFile } from '../../input/spec.ts';
import type { Store } from '../../lake/store.ts';

/** A folder that holds one folder for each shop. */
export interface RawFolder {
  store: Store;
  prefix: string;
}

/** The crawler keeps JSON logs beside its tables. */
const tableFile = /\.(csv|tsv|xlsx|parquet|ndjson|jsonl)(\.gz)?$/i;

/** Of paths below a shop's folder, those of the day: only `final/` where there is one, and only `dt=DAY` where dated. */
export function pathsOfDay(paths: readonly string[], dt: string): string[] {
  const files = paths.flatMap((path) => {
    if (!tableFile.test(path) || !isDataFile(path)) return [];
    const folders = path.split('/').slice(0, -1);
    const [finalAt, dayAt] = [folders.indexOf('final'), folders.findIndex((name) => name.startsWith('dt='))];
    return [{ path, finalAt, dayAt, day: folders[dayAt]?.slice('dt='.length) }];
  });
  // A final/ inside another day's folder says nothing about this day.
  const hasFinal = files.some(({ finalAt, dayAt, day }) => finalAt >= 0 && (finalAt < dayAt || (day ?? dt) === dt));
  const finished = files.filter(({ finalAt }) => !hasFinal || finalAt >= 0);
  const isDated = finished.some(({ day }) => day !== undefined);
  return finished.filter(({ day }) => !isDated || day === dt).map(({ path }) => path);
}

export async function rawFilesOf(
  context: Context,
  { store, prefix }: RawFolder,
  source: string,
  dt: string,
): Promise<InputFile[]> {
  const folder = `${prefix}${source}/`;
  const listed = await store.list(folder.slice(0, -1));
  const wanted = new Set(
    pathsOfDay(
      listed.map(({ key }) => key.slice(folder.length)),
      dt,
    ),
  );
  const objects = listed.filter(({ key }) => wanted.has(key.slice(folder.length)));
  return storedFiles(context, store, objects, store.locate);
}
