// A video's view count at any age, from the counts that were read.
import { dayMs } from '../../../runtime/time.ts';
import { ageCurve, maxIntervalMs, youngAgeMs } from '../silver/measuring.ts';

export interface Point {
  /** Milliseconds since publication. */
  age: number;
  views: number;
  /** Absent or null where they are hidden. */
  likes?: number | null;
}

export interface Reading {
  views: number;
  is_interpolated: boolean;
}

/** How far ahead a milestone's day is looked for. */
export const outlookDays = 180;

/** The ages at which releases are always shown. */
export const markDays = { '24h': 1, '7d': 7, '30d': 30 } as const;
export type MarkName = keyof typeof markDays;
export const markNames = Object.keys(markDays) as MarkName[];

export const byMark = <Value>(valueAt: (age: number) => Value): Record<MarkName, Value> =>
  Object.fromEntries(markNames.map((name) => [name, valueAt(markDays[name] * dayMs)])) as Record<MarkName, Value>;

/** A premiere's waiting room gathers a few views. */
export const maxWaitingViews = 20;
const premiereJump = 100;
export const minWait = dayMs / 24;

/** `points` are in order of age. Null where the counts on either side are missing or too far apart. */
export function viewsAt(points: readonly Point[], age: number): Reading | null {
  return isBeforePremiere(points, age) ? null : between(points, age);
}

function between(points: readonly Point[], age: number): Reading | null {
  const next = points.findIndex((point) => point.age >= age);
  const after = points[next];
  if (!after) return null;
  if (after.age === age) return { views: after.views, is_interpolated: false };
  const before = points[next - 1] ?? { age: 0, views: 0 };
  if (after.age - before.age > maxIntervalMs) return null;
  const scale = (time: number): number => (before.age < youngAgeMs ? ageCurve(time / dayMs) : time);
  const share = (scale(age) - scale(before.age)) / (scale(after.age) - scale(before.age));
  return { views: Math.round(before.views + share * (after.views - before.views)), is_interpolated: true };
}

/** Null also where the count on either side has no likes. */
export function likesAt(points: readonly Point[], age: number): number | null {
  const likes = points.map((point) => ({ age: point.age, views: point.likes ?? NaN }));
  const count = isBeforePremiere(points, age) ? undefined : between(likes, age)?.views;
  return count === undefined || Number.isNaN(count) ? null : count;
}

/**
 * A premiere is listed days before it can be watched, with next to no views until then. Where silver has not dated its
 * opening, no count before the first real one is known.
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
