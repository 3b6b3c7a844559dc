// A video's view count at any age, from the counts that were read.
import { dayMs } from '../../../runtime/time.ts';
import { ageCurve, maxIntervalMs, youngAgeMs } from '../silver/measuring.ts';

export interface Point {
  /** Milliseconds since publication. */
  age: number;
  views: number;
}

export interface Reading {
  views: number;
  is_interpolated: boolean;
}

/** A premiere's waiting room gathers a few views. */
export const maxWaitingViews = 20;
const premiereJump = 100;
const minWait = dayMs / 24;

/** `points` are in order of age. Null where the counts on either side are missing or too far apart. */
export function viewsAt(points: readonly Point[], age: number): Reading | null {
  const next = points.findIndex((point) => point.age >= age);
  const after = points[next];
  if (!after || isBeforePremiere(points, age)) return null;
  if (after.age === age) return { views: after.views, is_interpolated: false };
  const before = points[next - 1] ?? { age: 0, views: 0 };
  if (after.age - before.age > maxIntervalMs) return null;
  const scale = (time: number): number => (before.age < youngAgeMs ? ageCurve(time / dayMs) : time);
  const share = (scale(age) - scale(before.age)) / (scale(after.age) - scale(before.age));
  return { views: Math.round(before.views + share * (after.views - before.views)), is_interpolated: true };
}

/**
 * A premiere is listed days before it can be watched, with next to no views until then. When it opened is not known,
 * so neither is any count before the first real one.
 */
export function isBeforePremiere(points: readonly Point[], age: number): boolean {
  const opened = points.findIndex(({ views }) => views > maxWaitingViews);
  if (opened < 1) return false;
  const first = points[opened]!;
  return (
    age < first.age &&
    points[opened - 1]!.age >= minWait &&
    first.views >= premiereJump * Math.max(1, points[opened - 1]!.views)
  );
}
