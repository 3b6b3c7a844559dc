// Ranges around a forecast of a count, from the errors of earlier forecasts that the model had not learnt from.

/** How far a range reaches below the forecast, and then above it, as differences of ln(1 + count). */
export type Spread = readonly number[];

export interface Range {
  low: number;
  high: number;
}

export interface PastForecast {
  expected: number;
  actual: number;
}

/** The share of outcomes that a range is meant to hold. */
const rangeCoverage = 0.8;
/** With fewer errors than this, a group's tenth and ninetieth percentiles are mostly chance. */
const minErrors = 30;
const searchSteps = 7;

/** In whole numbers. */
export function rangeOf(expected: number, [below = 0, above = 0]: Spread): Range {
  const bound = (offset: number): number => Math.max(0, Math.round((1 + expected) * Math.exp(offset) - 1));
  return { low: bound(below), high: bound(above) };
}

export function isWithin(actual: number, { low, high }: Range): boolean {
  return Math.round(actual) >= low && Math.round(actual) <= high;
}

/** A spread for each group that has enough errors. A forecast may be in several groups, from narrow to wide. */
export function fitSpreads<Past extends PastForecast>(
  past: readonly Past[],
  groupsOf: (forecast: Past) => string[],
): Record<string, Spread> {
  const groups = new Map<string, Past[]>();
  for (const forecast of past) {
    for (const group of groupsOf(forecast)) {
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group)!.push(forecast);
    }
  }
  const large = [...groups].filter(([, members]) => members.length >= minErrors);
  return Object.fromEntries(large.map(([group, members]) => [group, fitSpread(members)]));
}

/**
 * Cuts equal tails off the errors. Small counts often land exactly on a bound, above all on zero, so tails of a tenth
 * would cover too much: the search finds the widest tails that still cover the share.
 */
function fitSpread(past: readonly PastForecast[]): Spread {
  const errors = Float64Array.from(past, ({ expected, actual }) => Math.log1p(actual) - Math.log1p(expected)).sort();
  const without = (tail: number): Spread => {
    const cut = Math.floor(tail * (errors.length - 1));
    return [Math.min(0, errors[cut]!), Math.max(0, errors[errors.length - 1 - cut]!)];
  };
  let [enough, tooMuch] = [(1 - rangeCoverage) / 2, 0.5];
  for (let step = 0; step < searchSteps; step++) {
    const tail = (enough + tooMuch) / 2;
    const spread = without(tail);
    const covered = past.reduce((sum, row) => sum + Number(isWithin(row.actual, rangeOf(row.expected, spread))), 0);
    if (covered >= rangeCoverage * past.length) enough = tail;
    else tooMuch = tail;
  }
  return without(enough);
}
