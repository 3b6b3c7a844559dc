import type { Context } from '../../engine/context.ts';
import type { Engine } from '../../engine/engine.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputFile, InputOptions } from '../../input/spec.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import { shareMap } from '../../steps/shared-options.ts';
import { createCellSplitter } from './cars/cell.ts';
import type { Matcher } from './cars/matcher.ts';
import { inputSpecOf, numberInNameSql, shops, tidyNameSql, type Shop } from './shops.ts';
import cleanSql from './sql/clean.sql';
import listingsSql from './sql/listings.sql';

/** `rows_in` = `rows_kept` + `duplicates` + `rejects`. */
export interface CleanReport {
  source: string;
  files: number;
  rows_in: number;
  rows_kept: number;
  duplicates: number;
  rejects: number;
  without_price: number;
  /** One for each kept row and car. */
  rows_out: number;
}

export interface ShopFiles {
  shop: Shop;
  files: InputFile[];
}

export const cleanRelation = ({ source }: Shop): string => `clean_${source}`;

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
  // A step that cleans one shop may be given the flags of the whole day.
  if (!isOneStep) map.check();
  return read;
}

/** Turns a shop's rows into its `cleanRelation`. Only the distinct cells of cars pass through TypeScript. */
export async function cleanShop(
  engine: Engine,
  shop: Shop,
  input: Input,
  dt: string,
  matcher: Matcher,
): Promise<CleanReport> {
  const { source } = shop;
  const relations = { listings: `${source}_listings`, cells: `${source}_cells`, cars: `${source}_cars` };
  await engine.materialize(relations.listings, listingsSql, {
    raw: input.rows,
    name: shop.nameColumn,
    cars: shop.carsColumn,
    tidy_name: tidyNameSql('raw_name'),
    number_in_name: numberInNameSql(shop, 'full_name'),
  });
  await engine.materialize(
    relations.cells,
    'SELECT row_number() OVER (ORDER BY cell) AS cell_id, cell FROM (SELECT DISTINCT cell FROM {{listings}}) AS found',
    relations,
  );

  const split = createCellSplitter(matcher, shop.spaceAfterBracket ?? false);
  async function* carsOfCells(): AsyncIterable<unknown[][]> {
    for await (const batch of engine.stream<[number, string]>('SELECT cell_id, cell FROM {{cells}}', relations)) {
      yield batch.map(([id, cell]) => [id, split(cell).join('\n')]);
    }
  }
  await engine.load(relations.cars, { cell_id: 'integer', lines: 'string' }, carsOfCells());
  const { rows: rowsOut } = await engine.materialize(cleanRelation(shop), cleanSql, { ...relations, source, dt });

  const [counts] = await engine.query<{ kept: number; without_price: number }>(
    `SELECT coalesce(sum(copies), 0) AS kept, coalesce(sum(CASE WHEN price IS NULL THEN copies END), 0) AS without_price
     FROM {{listings}}`,
    relations,
  );
  await engine.drop(...Object.values(relations));
  return {
    source,
    files: input.files.length,
    rows_in: input.rowCount + input.rejectCount,
    rows_kept: counts!.kept,
    duplicates: input.rowCount - counts!.kept,
    rejects: input.rejectCount,
    without_price: counts!.without_price,
    rows_out: rowsOut,
  };
}
