import type { Context } from '../../engine/context.ts';
import { isDataFile, storedFiles } from '../../input/locate.ts';
import type { InputFile } from '../../input/spec.ts';
import type { Store } from '../../lake/store.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import type { Shop } from './shops.ts';
import { rawFolder } from './tables.ts';

export interface ShopFiles {
  shop: Shop;
  files: InputFile[];
}

interface RawFiles {
  /** Where the shops' folders are, for messages. */
  folder: string;
  found: ShopFiles[];
  missing: Shop[];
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

/** `pathsOfDay` for anything that has such a path. */
export function filesOfShopDay<File>(files: readonly File[], pathOf: (file: File) => string, dt: string): File[] {
  const wanted = new Set(pathsOfDay(files.map(pathOf), dt));
  return files.filter((file) => wanted.has(pathOf(file)));
}

async function rawFilesOf(context: Context, store: Store, folder: string, dt: string): Promise<InputFile[]> {
  const objects = filesOfShopDay(await store.list(folder), ({ key }) => key.slice(folder.length + 1), dt);
  return storedFiles(context, store, objects, store.locate);
}

/** Finds the day's files in `from`, or else in the lake's raw folder. Warns of a shop with none; fails if none has any. */
export async function findRawFiles(
  context: Context,
  from: string | undefined,
  wanted: readonly Shop[],
  dt: string,
): Promise<RawFiles> {
  const store = from ? await context.openStore(from) : context.store;
  const prefix = from ? '' : `${rawFolder}/`;
  const all = await mapTogether(wanted, async (shop) => ({
    shop,
    files: await rawFilesOf(context, store, prefix + shop.source, dt),
  }));
  const folder = store.locate(prefix);
  const found = all.filter(({ files }) => files.length > 0);
  if (found.length === 0) {
    const names = wanted.map(({ source }) => `${source}/`).join(', ');
    throw new PipelineError(
      `No CSV files for ${dt} under ${names} in ${folder}. Check --dt and --from, or try \`pipeline demo parts\`.`,
    );
  }
  const missing = all.filter(({ files }) => files.length === 0).map(({ shop }) => shop);
  for (const { source } of missing)
    context.log.warn(`${source} has no CSV files for ${dt} in ${store.locate(prefix + source)}; going on without it`);
  return { folder, found, missing };
}
