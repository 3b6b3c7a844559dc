// The phrases that the terminal and the dashboard share.
import type { Kind } from '../artists/kind.ts';
import { compact } from '../forecast/words.ts';
import type { Milestone } from './outlook.ts';
import type { Release } from './release.ts';

/** How far ahead a milestone's day is looked for. */
export const outlookDays = 180;

export const markDays = { '24h': 1, '7d': 7, '30d': 30 } as const;
export type MarkName = keyof typeof markDays;
export const markNames = Object.keys(markDays) as MarkName[];
export const markLabels: Record<MarkName, string> = { '24h': '24 hours', '7d': '7 days', '30d': '30 days' };

export const kindLabels: Record<Kind, string> = {
  mv: 'MVs',
  teaser: 'Teasers',
  performance: 'Performances',
  dance_practice: 'Dance practices',
  fancam: 'Fancams',
  audio: 'Audio tracks',
  cover: 'Covers',
  reaction: 'Reactions',
  short: 'Shorts',
  other: 'Other videos',
};

/** For the middle of a sentence. */
export const kindWords = (kind: Kind): string =>
  kind === 'mv' || kind === 'short' ? kindLabels[kind] : kindLabels[kind].toLowerCase();

export function ageWords(days: number): string {
  const hours = Math.max(1, Math.round(days * 24));
  return hours < 48 ? `${hours} hour${hours === 1 ? '' : 's'}` : `${Number(days.toFixed(1))} days`;
}

export const timesWords = (ratio: number): string => `${Number(ratio.toPrecision(2))}×`;

export function comparisonWords({ comparison, kind }: Release): string {
  if (!comparison) return 'Too little of its first 30 days is measured to compare it with other releases.';
  const { age_days, views, usual_views, usual_of, times_usual, rank, rank_of } = comparison;
  const basis = usual_of === 1 ? 'from one earlier release' : `the median of ${usual_of} earlier ${kindWords(kind)}`;
  const usual =
    times_usual === null
      ? `. No earlier ${kindWords(kind)} of the act were measured at that age.`
      : `: ${timesWords(times_usual)} the act's usual ${compact(usual_views!)} (${basis}).`;
  const place = rank_of > 1 ? ` That is number ${rank} of ${rank_of} acts' latest ${kindWords(kind)}.` : '';
  return `At ${ageWords(age_days)} it had ${compact(views)} views${usual}${place}`;
}

export function milestoneWords({ expected_day, earliest_day, latest_day }: Milestone, hasForecast = true): string {
  if (!hasForecast) return 'no forecast';
  if (!expected_day) return `not expected within ${outlookDays} days`;
  if (earliest_day === latest_day) return `expected on ${expected_day}`;
  return `expected on ${expected_day} (${earliest_day} ${latest_day ? `to ${latest_day}` : 'at the earliest'})`;
}

export function forecastCaveat({ forecast }: Release): string {
  if (!forecast) return 'There is no forecast: that takes recent view counts from two days.';
  const { tested_days: days } = forecast;
  return `Ranges are 80% ranges. ${days > 0 ? `The forecast is tested ${days} days ahead, and no further.` : 'The forecast is untested.'}`;
}
