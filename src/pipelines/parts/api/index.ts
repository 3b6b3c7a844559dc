import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { latestDay } from '../../../steps/future-day.ts';
import type { Dashboard } from '../../../web/dashboard.ts';
import { dayIn, partitionsOf, type Reader, stampOf, textIn } from '../../../web/reader.ts';
import { allCars, unknownCar } from '../cars/matcher.ts';
import { scanTableDay } from '../days.ts';
import { demoQuote } from '../demo.ts';
import { findParts, type Found, nameKey, type Search } from '../find.ts';
import { type CheckedQuote, checkQuote } from '../quote/check.ts';
import { readPastedQuote } from '../quote/read.ts';
import { normalizedTable, summaryTable } from '../tables.ts';

export interface PriceDay {
  dt: string;
  min_price: number | null;
  max_price: number | null;
}

export interface UnknownSpelling {
  spelling: string | null;
  listings: number;
  example: string;
}

export interface PartsAnswer {
  days: string[];
  dt: string | null;
  cars: string[];
  /** The pasted quote, checked, or why it could not be. Null without one. */
  check: CheckedQuote | string | null;
  is_demo_quote: boolean;
  /** What was found, or why nothing could be looked for. */
  found: Found | string;
  /** The chosen part, or else the first one found. */
  history: { part: string; car_type: string; days: PriceDay[] } | null;
  unknown: UnknownSpelling[];
}

const partsShown = 1000;

const historySql = `
  SELECT dt, min(min_price) AS min_price, max(max_price) AS max_price FROM {{summary}}
  WHERE car_type = $car AND lower(replace(part_official_name, ' ', '')) = $name GROUP BY dt ORDER BY dt`;
const unknownSql = `
  SELECT car_type_raw AS spelling, count(*) AS listings, min(name) AS example
  FROM {{listings}} WHERE car_type = $unknownCar GROUP BY car_type_raw ORDER BY listings DESC, spelling`;

export async function parts(reader: Reader, query: URLSearchParams): Promise<PartsAnswer> {
  const { local, store } = reader;
  const summary = await openTable(store, summaryTable);
  const days = partitionsOf(summary, 'dt');
  const dt = dayIn(query, 'dt') ?? latestDay(days, reader.now());
  const { cars, unknown } = dt === undefined ? { cars: [], unknown: [] } : await carsOn(reader, dt);
  const search = { text: textIn(query, 'q') ?? '', car: textIn(query, 'car'), dt, limit: partsShown };
  const found = await findAmong(reader, cars, search);

  const allDays = await scanTable(local, summary);
  const first = typeof found === 'string' ? undefined : found.rows[0];
  const part = textIn(query, 'part') ?? first?.part_official_name;
  const car = textIn(query, 'fits') ?? first?.car_type;
  const history =
    part && car
      ? {
          part,
          car_type: car,
          days: await local.query<PriceDay>(historySql, { summary: allDays, name: nameKey(part), car }),
        }
      : null;
  return { days, dt: dt ?? null, cars, ...(await checkAsked(reader, query, dt)), found, history, unknown };
}

/** In the demo's lake, the page opens with the demo's quote. */
async function checkAsked(
  reader: Reader,
  query: URLSearchParams,
  dt: string | undefined,
): Promise<Pick<PartsAnswer, 'check' | 'is_demo_quote'>> {
  const pasted = query.get('quote')?.trim() ? query.get('quote')! : undefined;
  const text = pasted ?? (await reader.store.read(demoQuote.key))?.toString();
  const car = textIn(query, 'car') ?? (pasted ? undefined : demoQuote.car);
  if (text === undefined) return { check: null, is_demo_quote: false };
  if (car === undefined) return { check: 'Name the car above, to check this quote.', is_demo_quote: false };
  const check = await orWhyNot(readPastedQuote(reader, text).then((quote) => checkQuote(reader, quote, { car, dt })));
  return { check, is_demo_quote: !pasted };
}

async function carsOn(reader: Reader, dt: string): Promise<Pick<PartsAnswer, 'cars' | 'unknown'>> {
  const normalized = await openTable(reader.store, normalizedTable);
  return reader.remember('cars of a day', [stampOf(normalized), dt], async ({ local }) => {
    const listings = await scanTableDay(local, normalized, dt);
    const cars = await local.query<{ car_type: string }>('SELECT DISTINCT car_type FROM {{listings}} ORDER BY 1', {
      listings,
    });
    const unknown = await local.query<UnknownSpelling>(unknownSql, { listings, unknownCar });
    return { cars: cars.map((row) => row.car_type), unknown };
  });
}

/** An unknown car, or a day without prices, is a notice on the page and no failure. */
function orWhyNot<Answer>(answer: Promise<Answer>): Promise<Answer | string> {
  return answer.catch((error: unknown) => {
    if (error instanceof PipelineError) return error.message;
    throw error;
  });
}

/** A car that came from the user's --car-types file is in the table but not in our catalogue, so it is matched as it is. */
async function findAmong(reader: Reader, cars: string[], search: Search): Promise<Found | string> {
  const { car } = search;
  const found = await orWhyNot(findParts(reader, search));
  if (!car || !cars.includes(car) || (typeof found !== 'string' && found.car_type === car)) return found;
  const all = await orWhyNot(findParts(reader, { ...search, car: undefined, limit: Number.MAX_SAFE_INTEGER }));
  if (typeof all === 'string') return all;
  const rows = all.rows.filter(({ car_type }) => car_type === car || car_type === allCars);
  return { ...all, car_type: car, total: rows.length, rows: rows.slice(0, search.limit) };
}

export const endpoints = { parts };
export const dashboard: Dashboard = { paths: ['/parts'], endpoints };
