// Is this quote fair? Each line stands beside what the shops ask for its part.
import type { Context } from '../../../engine/context.ts';
import type { ReadingReport } from '../../../input/notes.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { addDays } from '../../../runtime/time.ts';
import { latestDay } from '../../../steps/future-day.ts';
import { allCars, unknownCar } from '../cars/matcher.ts';
import { type Car, findOffers, lookUpCar, nameKey, noPrices, numberKey, type Offer, rangeOf } from '../find.ts';
import { normalizedTable } from '../tables.ts';
import type { Quote, QuoteLine } from './read.ts';

interface Match {
  matched_by: 'part_no' | 'name';
  part_official_name: string;
  /** The car that the prices are listed for. */
  car_type: string;
  dt: string;
  min_price: number;
  max_price: number;
  shops: number;
}

export interface CheckedLine extends Omit<QuoteLine, 'kind'>, Nullable<Match> {
  verdict: 'over' | 'fine' | 'not checked';
  /** The charge above the highest price times the quantity; null if not checked. */
  excess: number | null;
  /** Why it was not checked, or what weakens the verdict. */
  notes: string[];
}

type Nullable<Fields> = { [Key in keyof Fields]: Fields[Key] | null };

export interface CheckedQuote {
  dt: string;
  car_type: string;
  lines: CheckedLine[];
  /** In won: `amount` = `checked` + `not_checked`, and `excess` is within `checked`. */
  total: { amount: number; checked: number; not_checked: number; excess: number };
  unread: Quote['unread'];
  reading: ReadingReport;
}

export interface CheckOptions {
  car: string;
  /** Use no prices after this day. */
  dt?: string;
  carTypes?: string;
}

/** A part that has sold out, or whose shop was not crawled, keeps its last price for this long. */
const maxAgeDays = 30;

const noMatch = {
  matched_by: null,
  part_official_name: null,
  car_type: null,
  dt: null,
  min_price: null,
  max_price: null,
  shops: null,
};

type Rule = [by: Match['matched_by'], fits: (offer: Offer) => boolean];

/** The best first. A number names one part, whichever car it is listed for; a name means another part in another car. */
function rulesFor(line: QuoteLine, car: Car): Rule[] {
  const [number, name] = [numberKey(line.part_no ?? ''), nameKey(line.name)];
  const cars = [(it: Offer) => car.carTypes.includes(it.car_type), (it: Offer) => it.car_type === allCars];
  const byNumber = [...cars, () => true].map((isFor): Rule => ['part_no', (it) => it.part_no === number && isFor(it)]);
  const byName = (['canonical_name', 'name'] as const).flatMap((column) =>
    cars.map((isFor): Rule => ['name', (it) => nameKey(it[column]) === name && isFor(it)]),
  );
  return [...(number ? byNumber : []), ...byName];
}

/** Goes back a day at a time, for as long as some line could still get a better match. */
async function matchLines(
  context: Context,
  lines: QuoteLine[],
  car: Car,
  days: string[],
): Promise<Map<QuoteLine, Match>> {
  const table = await openTable(context.store, normalizedTable);
  const untried = new Map(lines.map((line) => [line, rulesFor(line, car)]));
  const matches = new Map<QuoteLine, Match>();
  for (const dt of days) {
    const open = lines.filter((line) => untried.get(line)!.length > 0);
    if (open.length === 0) break;
    const wanted = { numbers: open.flatMap(({ part_no }) => part_no ?? []), names: open.map(({ name }) => name) };
    const offers = (await findOffers(context.local, table, dt, wanted)).filter(({ max_price }) => max_price !== null);
    for (const line of open) {
      const rules = untried.get(line)!;
      const best = rules.findIndex(([, fits]) => offers.some(fits));
      if (best < 0) continue;
      const [matched_by, fits] = rules[best]!;
      const found = offers.filter(fits);
      const range = rangeOf(found);
      const isOwn = car.carTypes.includes(range.car_type) && found.some((it) => it.car_type !== range.car_type);
      matches.set(line, {
        matched_by,
        ...range,
        car_type: isOwn ? car.name : range.car_type,
        min_price: range.min_price!,
        max_price: range.max_price!,
        dt,
        shops: new Set(found.map(({ source }) => source)).size,
      });
      untried.set(line, rules.slice(0, best));
    }
  }
  return matches;
}

function doubtsAbout(line: QuoteLine, match: Match, car: Car, dt: string): string[] {
  const { part_no, name, quantity, unit_price, amount, labour } = line;
  const isOtherCar = !car.carTypes.includes(match.car_type) && ![allCars, unknownCar].includes(match.car_type);
  const doubts = [
    match.shops === 1 && "one shop's price",
    match.dt !== dt && `as of ${match.dt}`,
    match.car_type === allCars && 'listed for all cars',
    isOtherCar && `listed for ${match.car_type}`,
    match.matched_by === 'name' && part_no !== null && `by name, as ${part_no} has no price`,
    name !== '' && nameKey(name) !== nameKey(match.part_official_name) && `listed as ${match.part_official_name}`,
    Math.abs(amount! - labour - (unit_price ?? 0) * quantity!) >= 1 && 'the amount is not quantity × unit price',
    amount! - labour < (match.min_price * quantity!) / 5 && 'far below the shops: is it in won?',
    labour > 0 && 'its labour is not checked',
  ];
  return doubts.filter((doubt) => typeof doubt === 'string');
}

function judge(line: QuoteLine, match: Match | undefined, car: Car, dt: string): CheckedLine {
  const { kind, ...written } = line;
  const { amount, quantity, labour } = line;
  const skip = (why: string): CheckedLine => ({
    ...written,
    ...(match ?? noMatch),
    verdict: 'not checked',
    excess: null,
    notes: [why],
  });
  if (!match) return skip(kind === 'part' ? 'no shop prices it' : kind);
  if (!quantity || quantity < 0) return skip('its quantity is not a count');
  if (!amount) return skip('the quote gives no price');
  const excess = Math.max(0, Math.round(amount - labour - match.max_price * quantity));
  return {
    ...written,
    ...match,
    verdict: excess > 0 ? 'over' : 'fine',
    excess,
    notes: doubtsAbout(line, match, car, dt),
  };
}

export async function checkQuote(context: Context, quote: Quote, options: CheckOptions): Promise<CheckedQuote> {
  const { files } = await openTable(context.store, normalizedTable);
  const stored = [...new Set(files.map((file) => file.partitionValues.dt!))].sort();
  const dt = options.dt === undefined ? latestDay(stored, context.now()) : stored.findLast((day) => day <= options.dt!);
  if (!dt) throw noPrices(options.dt, 'up to');
  const car = await lookUpCar(context, options.car, options.carTypes);

  const days = stored.filter((day) => day <= dt && day >= addDays(dt, -maxAgeDays)).reverse();
  const parts = quote.lines.filter(({ kind }) => kind === 'part');
  const matches = await matchLines(context, parts, car, days);
  const lines = quote.lines.map((line) => judge(line, matches.get(line), car, dt));
  const sum = (of: (line: CheckedLine) => number | null): number =>
    lines.reduce((total, line) => total + (of(line) ?? 0), 0);
  const [amount, checked] = [sum((it) => it.amount), sum((it) => (it.excess === null ? 0 : it.amount! - it.labour))];
  const total = { amount, checked, not_checked: amount - checked, excess: sum((it) => it.excess) };
  return { dt, car_type: car.name, lines, total, unread: quote.unread, reading: quote.reading };
}
