// What counts as measured time, and how a gain is spread over it. Silver, the forecast and `release` all follow this.
import { dayMs } from '../../../runtime/time.ts';

/** Sightings further apart than this leave the time between them unmeasured. */
export const maxIntervalDays = 8;
export const maxIntervalMs = maxIntervalDays * dayMs;

/** A gain that starts before this age is spread along `ageCurve`, and a later one along a straight line. */
export const youngAgeMs = 30 * dayMs;

/** `ageCurve` as parameters for SQL. */
export const curveParams = { curveOffsetDays: 0.1, curveExponent: 0.2 };

/** A video's total views by its age, up to a factor. Day 1 brings nearly three times as much as day 2. */
export const ageCurve = (ageDays: number): number =>
  (ageDays + curveParams.curveOffsetDays) ** curveParams.curveExponent;
