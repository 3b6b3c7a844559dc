import type { Context } from '../../engine/context.ts';
import { type Engine, withScope } from '../../engine/engine.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { latestDay } from '../../steps/future-day.ts';
import { loadCatalogue, type Model } from './cars/catalogue.ts';
import { allCars, createMatcher, unknownCar } from './cars/matcher.ts';
import { scanTableDay } from './days.ts';
import { shopPriority } from './shops.ts';
import canonicalNamesSql from './sql/canonical-names.sql';
import offersSql from './sql/offers.sql';
import rangesSql from './sql/ranges.sql';
import { normalizedTable, summaryTable } from './tables.ts';

export interface Search {
  text: string;
  car?: string;
  /** The latest day by default. */
  dt?: string;
  carTypes?: string;
  limit: number;
}

export interface PriceRange {
  part_official_name: string;
  car_type: string;
  min_price: number | null;
  max_price: number | null;
}

export interface Found {
  dt: string;
  /** What `car` was taken to mean. */
  car_type: string | null;
  /** The part number that the search was taken for. */
  part_no: string | null;
  /** How many there are, of which `rows` has up to `limit`. */
  total: number;
  rows: PriceRange[];
}

/** A row of offers.sql. */
export interface Offer {
  part_no: string;
  car_type: string;
  source: string;
  name: string;
  canonical_name: string;
  min_price: number | null;
  max_price: number | null;
}

export interface Car {
  name: string;
  /** The values of `car_type` that count as its own. */
  carTypes: string[];
}

/** Spaces and case do not count. In SQL it is `lower(replace(name, ' ', ''))`. */
export const nameKey = (name: string): string =>
  name
    .normalize('NFC')
    .replace(/[\s\p{C}]/gu, '')
    .toLowerCase();

/** As the mart spells part numbers. */
export const numberKey = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/[\s\p{Pd}]/gu, '')
    .toUpperCase();

export function noPrices(dt: string | undefined, preposition: string): PipelineError {
  return new PipelineError(
    `There are no prices ${dt ? `${preposition} ${dt}` : 'yet'}. Run \`pipeline parts --dt ${dt ?? 'DAY'}\` first.`,
  );
}

/** A bare model stands for each of its generations. */
function carTypesUnder(models: readonly Model[], carType: string): string[] {
  const cars = models.flatMap((model) => model.cars.filter(({ title }) => model.name === carType || title === carType));
  return [carType, ...cars.flatMap(({ name, title }) => [name, title])];
}

export async function lookUpCar(context: Context, spelling: string, carTypesFile?: string): Promise<Car> {
  const models = await loadCatalogue(context, carTypesFile);
  const name = createMatcher(models).match(spelling).carType;
  if (name !== unknownCar || spelling === unknownCar) return { name, carTypes: carTypesUnder(models, name) };
  throw new PipelineError(`No car is known as "${spelling}". Write it like "아반떼 AD", or add it with --car-types.`);
}

/** What the shops list on a day for the parts that have one of these numbers or whole names. */
export async function findOffers(
  engine: Engine,
  table: Snapshot,
  dt: string,
  { numbers, names }: { numbers: string[]; names: string[] },
): Promise<Offer[]> {
  return withScope(engine, async (scratch) =>
    scratch.query<Offer>(offersSql, {
      listings: await scanTableDay(scratch, table, dt),
      numbers: numbers.map(numberKey),
      names: names.map(nameKey),
      canonical_names: canonicalNamesSql,
      normalized: 'listings',
      priority: shopPriority,
      dt,
    }),
  );
}

/** One range for some offers, under their best spaced name. */
export function rangeOf(offers: Offer[]): PriceRange {
  const prices = offers.flatMap(({ min_price, max_price }) => [min_price ?? [], max_price ?? []].flat());
  const { canonical_name, car_type } = offers.reduce((a, b) =>
    b.canonical_name.length > a.canonical_name.length ? b : a,
  );
  const [min_price, max_price] = prices.length > 0 ? [Math.min(...prices), Math.max(...prices)] : [null, null];
  return { part_official_name: canonical_name, car_type, min_price, max_price };
}

/** A number names one part, so where it is not listed for the car, the cars that it is listed for are shown. */
async function findByNumber(
  context: Context,
  text: string,
  dt: string,
  car?: Car,
): Promise<Pick<Found, 'part_no' | 'rows'> | undefined> {
  const numbers = [text, ...text.split(/\s/)].map(numberKey).filter((it) => /^(?=.*\d)[A-Z\d]{5,}$/.test(it));
  if (numbers.length === 0) return undefined;
  const listed = await findOffers(context.local, await openTable(context.store, normalizedTable), dt, {
    numbers,
    names: [],
  });
  const part_no = numbers.find((number) => listed.some((offer) => offer.part_no === number));
  if (!part_no) return undefined;
  const offers = listed.filter((offer) => offer.part_no === part_no);
  const all = [...new Set(offers.map(({ car_type }) => car_type))].map((carType) =>
    rangeOf(offers.filter(({ car_type }) => car_type === carType)),
  );
  const fitting = all.filter(({ car_type }) => car_type === allCars || car?.carTypes.includes(car_type));
  const rows = car && fitting.length > 0 ? fitting : all;
  return { part_no, rows: rows.sort((a, b) => Number(a.car_type === allCars) - Number(b.car_type === allCars)) };
}

/** A pattern by which 오일필터 also finds 오일 필터. It takes half as long as removing the spaces from every name. */
function withAnySpaces(word: string): string {
  return [...word].map((letter) => letter.replace(/[\\^$.*+?()[\]{}|]/, '\\$&')).join(' *');
}

/** Price ranges of a part number, or of the parts whose name holds every word, for one car and for `all`. */
export async function findParts(context: Context, search: Search): Promise<Found> {
  const { text, limit } = search;
  const snapshot = await openTable(context.store, summaryTable);
  const days = snapshot.files.map((file) => file.partitionValues.dt!).sort();
  const dt = search.dt ?? latestDay(days, context.now());
  if (!dt || !days.includes(dt)) throw noPrices(dt, 'for');
  const car = search.car === undefined ? undefined : await lookUpCar(context, search.car, search.carTypes);
  const scope = { dt, car_type: car?.name ?? null };

  const numbered = await findByNumber(context, text, dt, car);
  if (numbered) return { ...scope, ...numbered, total: numbered.rows.length, rows: numbered.rows.slice(0, limit) };

  const words = text.normalize('NFC').match(/\S+/g) ?? [];
  const conditions = words.map((_, at) => `regexp_matches(part_official_name, $word${at}, 'i')`);
  if (car) conditions.push('car_type IN ($cars, $all)');
  const found = await context.local.query<PriceRange & { total: number }>(rangesSql, {
    ...Object.fromEntries(words.map((word, at) => [`word${at}`, withAnySpaces(word)])),
    summary: await scanTableDay(context.local, snapshot, dt),
    conditions: conditions.join(' AND ') || 'true',
    cars: car?.carTypes,
    all: allCars,
    limit,
  });
  return {
    ...scope,
    part_no: null,
    total: found[0]?.total ?? 0,
    rows: found.map(({ part_official_name, car_type, min_price, max_price }) => ({
      part_official_name,
      car_type,
      min_price,
      max_price,
    })),
  };
}
