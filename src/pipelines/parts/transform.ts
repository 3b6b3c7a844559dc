import { type Engine, type Materialized, type Relation, withScope } from '../../engine/engine.ts';
import type { Input } from '../../input/spec.ts';
import { together } from '../../runtime/parallel.ts';
import { createCellSplitter } from './cars/cell.ts';
import { type Matcher, unknownCar } from './cars/matcher.ts';
import { numberInNameSql, type Shop, shopPriority, tidyNameSql } from './shops.ts';
import canonicalNamesSql from './sql/canonical-names.sql';
import cleanSql from './sql/clean.sql';
import listingsSql from './sql/listings.sql';
import normalizedSql from './sql/normalized.sql';
import summarySql from './sql/summary.sql';
import { cleanColumns } from './tables.ts';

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

/** The distinct cells of cars, numbered, and the cars in each. Only these pass through TypeScript. */
async function splitCells(
  engine: Engine,
  shop: Shop,
  input: Input,
  matcher: Matcher,
): Promise<{ cells: Relation; cars: Relation }> {
  const { relation: cells } = await engine.materialize(
    `SELECT row_number() OVER (ORDER BY @hash(cell)) AS cell_id, cell
    FROM (SELECT DISTINCT coalesce({{cars}}, '') AS cell FROM {{raw}}) AS found`,
    { raw: input.rows, cars: shop.carsColumn },
  );
  const split = createCellSplitter(matcher, shop.spaceAfterBracket ?? false);
  async function* carsOfCells(): AsyncIterable<unknown[][]> {
    for await (const batch of engine.stream<[number, string]>('SELECT cell_id, cell FROM {{cells}}', { cells })) {
      yield batch.map(([id, cell]) => [id, split(cell).join('\n')]);
    }
  }
  return { cells, cars: await engine.load({ cell_id: 'integer', lines: 'string' }, carsOfCells()) };
}

/** Turns a shop's rows into one row per listing and car. */
export async function cleanShop(
  engine: Engine,
  shop: Shop,
  input: Input,
  dt: string,
  matcher: Matcher,
): Promise<{ relation: Relation; report: CleanReport }> {
  const { source } = shop;
  const { clean, counts } = await withScope(engine, async (scratch) => {
    // The engine reads the listings while this thread splits the cells.
    const [{ cells, cars }, { relation: listings }] = await together(
      splitCells(scratch, shop, input, matcher),
      scratch.materialize(listingsSql, {
        raw: input.rows,
        name: shop.nameColumn,
        cars: shop.carsColumn,
        tidy_name: tidyNameSql('raw_name'),
        number_in_name: numberInNameSql(shop, 'full_name'),
      }),
    );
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

export interface NormalizeReport {
  rows: number;
  spellings: number;
  /** Rows by the method that named their car. */
  methods: Record<string, number>;
  /** The commonest spellings that match no car. */
  unknown: { spelling: string; rows: number }[];
}

const unknownShown = 10;

/** Matches each distinct spelling in the shops' clean rows once, and gives those rows with the catalogue's names. */
export async function normalizeCars(
  engine: Engine,
  cleanRows: readonly Relation[],
  matcher: Matcher,
): Promise<{ relation: Relation; report: NormalizeReport }> {
  const columns = Object.keys(cleanColumns).join(', ');
  const selects = cleanRows.map((rows) => `SELECT ${columns} FROM ${rows}`);
  const clean = await engine.view(selects.join(' UNION ALL '));
  const spellings = await engine.query<{ spelling: string; uses: number }>(
    "SELECT coalesce(car_type, '') AS spelling, count(*) AS uses FROM {{clean}} GROUP BY 1 ORDER BY 2 DESC, 1",
    { clean },
  );
  const matches = spellings.map(({ spelling, uses }) => ({ spelling, rows: uses, ...matcher.match(spelling) }));
  const loaded = await engine.load(
    { spelling: 'string', car_type: 'string', match_method: 'string', match_score: 'double' },
    [matches.map(({ spelling, carType, method, score }) => [spelling, carType, method, score])],
  );
  const relation = await engine.view(normalizedSql, { clean, matches: loaded });

  const methods: Record<string, number> = {};
  for (const { method, rows } of matches) methods[method] = (methods[method] ?? 0) + rows;
  const report = {
    rows: matches.reduce((total, { rows }) => total + rows, 0),
    spellings: matches.length,
    methods,
    unknown: matches
      .filter(({ carType }) => carType === unknownCar)
      .slice(0, unknownShown)
      .map(({ spelling, rows }) => ({ spelling, rows })),
  };
  return { relation, report };
}

export interface Mart {
  canonicalNames: Materialized;
  summary: Materialized;
}

/** The canonical names and price ranges of a day's normalized rows. */
export async function buildMart(engine: Engine, normalized: Relation, dt: string): Promise<Mart> {
  const canonicalNames = await engine.materialize(canonicalNamesSql, { normalized, priority: shopPriority, dt });
  const summary = await engine.materialize(summarySql, { canonical_names: canonicalNames.relation });
  return { canonicalNames, summary };
}
