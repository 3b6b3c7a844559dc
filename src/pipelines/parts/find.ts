import type { Context } from '../../engine/context.ts';
import { openTable } from '../../lake/snapshot.ts';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { latestDay } from '../../steps/future-day.ts';
import { loadCatalogue, type Model } from './cars/catalogue.ts';
import { allCars, createMatcher, unknownCar } from './cars/matcher.ts';
import { scanTableDay } from './days.ts';
import { finishInterrupted } from './journal.ts';
import { summaryTable } from './tables.ts';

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
  /** How many there are, of which `rows` has up to `limit`. */
  total: number;
  rows: PriceRange[];
}

/** A bare model stands for each of its generations. */
function carTypesUnder(models: readonly Model[], carType: string): string[] {
  const cars = models.flatMap((model) => model.cars.filter(({ title }) => model.name === carType || title === carType));
  return [carType, ...cars.flatMap(({ name, title }) => [name, title])];
}

/** A pattern by which 오일필터 also finds 오일 필터. It takes half as long as removing the spaces from every name. */
function withAnySpaces(word: string): string {
  return [...word].map((letter) => letter.replace(/[\\^$.*+?()[\]{}|]/, '\\$&')).join(' *');
}

/** Price ranges of the parts whose name holds every word, for one car and for `all`. Spaces and case do not count. */
export async function findParts(context: Context, search: Search): Promise<Found> {
  const snapshot = await openTable(context.store, summaryTable);
  const days = snapshot.files.map((file) => file.partitionValues.dt!).sort();
  const dt = search.dt ?? latestDay(days, context.now());
  if (!dt || !days.includes(dt)) {
    throw new PipelineError(
      `There are no prices${dt ? ` for ${dt}` : ' yet'}. Run \`pipeline parts --dt ${dt ?? 'DAY'}\` first.`,
    );
  }

  const models = await loadCatalogue(context, search.carTypes);
  const carType = search.car === undefined ? null : createMatcher(models).match(search.car).carType;
  if (carType === unknownCar && search.car !== unknownCar) {
    throw new PipelineError(
      `No car is known as "${search.car}". Write it like "아반떼 AD", or add it with --car-types.`,
    );
  }

  const words = search.text.normalize('NFC').match(/\S+/g) ?? [];
  const conditions = words.map((_, at) => `regexp_matches(part_official_name, $word${at}, 'i')`);
  if (carType) conditions.push('car_type IN ($cars, $all)');
  const params = {
    ...Object.fromEntries(words.map((word, at) => [`word${at}`, withAnySpaces(word)])),
    cars: carType && carTypesUnder(models, carType),
    all: allCars,
    limit: search.limit,
  };
  const { local } = context;
  const summary = await scanTableDay(local, snapshot, dt);
  const found = await local.query<PriceRange & { total: number }>(
    `SELECT part_official_name, car_type, min_price, max_price, count(*) OVER () AS total
     FROM {{summary}} WHERE ${conditions.join(' AND ') || 'true'}
     ORDER BY car_type = $all, length(part_official_name), part_official_name, car_type LIMIT $limit`,
    { ...params, summary },
  );
  const rows = found.map(({ part_official_name, car_type, min_price, max_price }) => ({
    part_official_name,
    car_type,
    min_price,
    max_price,
  }));
  return { dt, car_type: carType, total: found[0]?.total ?? 0, rows };
}

/** `findParts`, after finishing any interrupted run. If that fails, as for someone who may only read, it still answers. */
export async function finishAndFind(context: Context, search: Search): Promise<Found> {
  await finishInterrupted(context).catch((error: unknown) => context.log.warn(messageOf(error)));
  return findParts(context, search);
}
