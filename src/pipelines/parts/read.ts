import type { Context } from '../../engine/context.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputOptions } from '../../input/spec.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import { shareMap } from '../../steps/shared-options.ts';
import type { ShopFiles } from './raw-files.ts';
import { inputSpecOf, type Shop, shops } from './shops.ts';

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
