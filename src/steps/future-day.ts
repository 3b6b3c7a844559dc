import { usageError } from '../runtime/errors.ts';
import { addDays, dayOf } from '../runtime/time.ts';

/** Tomorrow in UTC, which has already begun in some places. */
const lastPossibleDay = (now: number): string => addDays(dayOf(now), 1);

/** Of sorted days, the last that has come. A lake may hold a later one from before such days were refused. */
export function latestDay(days: readonly string[], now: number): string | undefined {
  return days.findLast((day) => day <= lastPossibleDay(now)) ?? days.at(-1);
}

/** A snapshot dated by a typing error would pass for the latest one until that day came. */
export function refuseFutureDay(flag: string, day: string, now: number): void {
  if (day > lastPossibleDay(now))
    throw usageError(`${flag} ${day} is more than a day ahead of the clock (${dayOf(now)}). Check the date.`);
}
