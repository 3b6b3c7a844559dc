import type { Context } from '../../engine/context.ts';
import { isDataFile, locateFiles, storedFiles } from '../../input/locate.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputFile, InputOptions } from '../../input/spec.ts';
import type { Store } from '../../lake/store.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import { dayOf } from '../../runtime/time.ts';
import { type Inspector, shareMap } from '../../steps/inspector.ts';
import { inputSpecOf, type Shop, shops } from './shops.ts';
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
function filesOfShopDay<File>(files: readonly File[], pathOf: (file: File) => string, dt: string): File[] {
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

/** Reads each shop's files. An entry of --map applies to the shops that have its column. */
export async function readShops(
  context: Context,
  found: readonly ShopFiles[],
  options: InputOptions,
  isOneStep = false,
): Promise<{ shop: Shop; input: Input }[]> {
  const map = shareMap(shops.map(inputSpecOf), options);
  const read = await mapTogether(found, async ({ shop, files }) => {
    const spec = inputSpecOf(shop);
    return { shop, input: await readInput(context, files, spec, map.optionsFor(spec)) };
  });
  // `--step partsro_clean` may be given the whole day's --map, with entries that fit only the other shops.
  if (!isOneStep) map.check();
  return read;
}

const shopFolder = new RegExp(`^(?<raw>.*/)?(?<shop>${shops.map(({ source }) => source).join('|')})/(?<below>.+)$`);

/** A path's raw folder, shop and the rest. */
const placeOf = (source: string): Record<string, string | undefined> =>
  shopFolder.exec(source.replaceAll('\\', '/'))?.groups ?? {};

/** The latest `dt=` folder, or else today. */
function dayIn(sources: readonly string[], now: number): string {
  return (
    sources
      .flatMap((source) => /\bdt=(\d{4}-\d\d-\d\d)/.exec(source)?.[1] ?? [])
      .sort()
      .at(-1) ?? dayOf(now)
  );
}

export const inspector: Inspector = {
  specs: shops.map(inputSpecOf),
  async read(context, paths, options) {
    const all = await locateFiles(context, paths);
    const dt = dayIn(
      all.map(({ source }) => source),
      context.now(),
    );
    const found = shops.flatMap((shop) => {
      const own = all.filter(({ source }) => placeOf(source).shop === shop.source);
      const files = filesOfShopDay(own, ({ source }) => placeOf(source).below!, dt);
      return files.length > 0 ? [{ shop, files }] : [];
    });
    if (found.length === 0) {
      const folders = shops.map(({ source }) => `${source}/`).join(', ');
      throw new PipelineError(
        `parts tells a file's shop by its folder. Put the listings under ${folders} and name the folder above.`,
      );
    }
    return (await readShops(context, found, options)).map(({ input }) => input);
  },
  command(paths, inputs, now) {
    const sources = inputs.flatMap(({ files }) => files.map(({ source }) => source));
    const raw = sources[0] === undefined ? paths[0]! : (placeOf(sources[0]).raw?.replace(/(?<=.)\/$/, '') ?? '.');
    return ['parts', '--dt', dayIn(sources, now), '--from', raw];
  },
};
