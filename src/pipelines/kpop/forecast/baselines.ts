// The simple rules that a forecast must beat.
import type { RecentViews } from './features.ts';

export const baselines = {
  'last-day': (recent) => recent.last_1d,
  'last-3-days': (recent) => recent.last_3d,
  'last-7-days': (recent) => recent.last_7d,
  'smaller-of-two': (recent) => Math.min(recent.last_1d, recent.last_7d),
} satisfies Record<string, (recent: RecentViews) => number>;

export type BaselineName = keyof typeof baselines;
export const baselineNames = Object.keys(baselines) as BaselineName[];
