// A release's total at 24 hours, foretold from its first hours. scripts/fit-first-day.ts fits and tests the defaults.
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { type Point, viewsAt } from './curve.ts';
import fitted from './first-day.json';

export interface Expected {
  views: number;
  low: number;
  high: number;
}

/** What the rest of the first day brings after one hour of age. */
export interface HourFit {
  /** For each view so far. */
  perView: number;
  /** For each view in the last third of the time so far. */
  perRecentView: number;
  /** The 80% range, as multiples of the expected rest. */
  low: number;
  high: number;
}

/** Before this hour YouTube's counter lags so unevenly that the error is 30% and more. */
export const firstForecastHour = 6;

/** The views at an age, and those of them that came in its last third. */
export function paceAt(points: readonly Point[], age: number): { views: number; recent: number } | undefined {
  const [now, earlier] = [viewsAt(points, age), viewsAt(points, (2 * age) / 3)];
  return now && earlier ? { views: now.views, recent: Math.max(0, now.views - earlier.views) } : undefined;
}

/** The total misses a release that is speeding up, and the pace is noisy. Their mean tests better than either. */
export function restOfDay(fit: Pick<HourFit, 'perView' | 'perRecentView'>, views: number, recent: number): number {
  return (fit.perView * views + fit.perRecentView * recent) / 2;
}

/** From the counts up to `age`. Null before `firstForecastHour`, and from 24 hours on. */
export function forecastFirstDay(points: readonly Point[], age: number): Expected | null {
  const hours = age / hourMs;
  const pace = hours >= firstForecastHour && age < dayMs && paceAt(points, age);
  if (!pace) return null;
  const total = (bound?: 'low' | 'high'): number => {
    const restAt = (hour: number): number => {
      const fit = fitted.find((fit) => fit.hour === hour);
      return fit ? restOfDay(fit, pace.views, pace.recent) * (bound ? fit[bound] : 1) : 0;
    };
    const [hour, share] = [Math.floor(hours), hours % 1];
    return Math.round(pace.views + (1 - share) * restAt(hour) + share * restAt(hour + 1));
  };
  return { views: total(), low: total('low'), high: total('high') };
}
