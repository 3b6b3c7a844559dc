import { locateFiles } from '../../input/locate.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { dayOf } from '../../runtime/time.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { filesOfShopDay } from './raw-files.ts';
import { readShops } from './read.ts';
import { inputSpecOf, shops } from './shops.ts';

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
