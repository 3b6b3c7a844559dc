import { type Engine, type Relation, withScope } from '../../engine/engine.ts';
import type { Input } from '../../input/spec.ts';
import { createCellSplitter } from './cars/cell.ts';
import type { Matcher } from './cars/matcher.ts';
import { numberInNameSql, type Shop, tidyNameSql } from './shops.ts';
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

/** Turns a shop's rows into one row per listing and car. Only the distinct cells of cars pass through TypeScript. */
export async function cleanShop(
  engine: Engine,
  shop: Shop,
  input: Input,
  dt: string,
  matcher: Matcher,
): Promise<{ relation: Relation; report: CleanReport }> {
  const { source } = shop;
  const { clean, counts } = await withScope(engine, async (scratch) => {
    const { relation: listings } = await scratch.materialize(listingsSql, {
      raw: input.rows,
      name: shop.nameColumn,
      cars: shop.carsColumn,
      tidy_name: tidyNameSql('raw_name'),
      number_in_name: numberInNameSql(shop, 'full_name'),
    });
    const { relation: cells } = await scratch.materialize(
      'SELECT row_number() OVER (ORDER BY cell) AS cell_id, cell FROM (SELECT DISTINCT cell FROM {{listings}}) AS found',
      { listings },
    );

    const split = createCellSplitter(matcher, shop.spaceAfterBracket ?? false);
    async function* carsOfCells(): AsyncIterable<unknown[][]> {
      for await (const batch of scratch.stream<[number, string]>('SELECT cell_id, cell FROM {{cells}}', { cells })) {
        yield batch.map(([id, cell]) => [id, split(cell).join('\n')]);
      }
    }
    const cars = await scratch.load({ cell_id: 'integer', lines: 'string' }, carsOfCells());
    const clean = await engine.materialize(cleanSql, { listings, cells, cars, source, dt });

    const [counts] = await scratch.query<{ kept: number; without_price: number }>(
      `SELECT coalesce(sum(copies), 0) AS kept, coalesce(sum(CASE WHEN price IS NULL THEN copies END), 0) AS without_price
     FROM {{listings}}`,
      { listings },
    );
    return { clean, counts };
  });
  const report = {
    source,
    files: input.files.length,
    rows_in: input.rowCount + input.rejectCount,
    rows_kept: counts!.kept,
    duplicates: input.rowCount - counts!.kept,
    rejects: input.rejectCount,
    without_price: counts!.without_price,
    rows_out: clean.rows,
  };
  return { relation: clean.relation, report };
}
