// The phrases and the order that the terminal and the dashboard share.
import type { ActAnswer } from './answer.ts';

/** Three digits, as in 1.25M. Intl could do it, but loading its locale data would slow every `run`. */
export function compact(count: number): string {
  const rounded = Number(Math.round(count).toPrecision(3));
  const power = Math.min(3, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return `${rounded / 1000 ** power}${['', 'K', 'M', 'B'][power]}`;
}

export function listed(names: string[]): string {
  return names.length < 2 ? names.join('') : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;
}

export function rangeWords({ low, high }: { low: number | null; high: number | null }): string {
  return low === null || high === null ? '' : `${compact(low)}–${compact(high)}`;
}

/** No forecast is certain, so the ends are not rounded to 0% and 100%. */
export function chanceWords(chance: number | null): string {
  if (chance === null) return '';
  return chance < 0.005 ? '<1%' : chance >= 0.995 ? '>99%' : `${Math.round(chance * 100)}%`;
}

export function comebackWords({ teaser_day, teaser_views }: ActAnswer): string {
  return `teaser on ${teaser_day}${teaser_views ? `, ${compact(teaser_views)} views` : ''}`;
}

export const comebackCaveat = 'The expected views leave out the coming MV, so look to the top of the range or beyond.';

export function breakoutWords({ breakout_kind, expected_views, usual_views }: ActAnswer): string {
  const kind = breakout_kind === 'comeback' ? 'a comeback' : 'growth without a release';
  return `${kind}, ${compact(expected_views!)} views expected against a usual ${compact(usual_views!)}`;
}

/** The likeliest for the top five first. */
export function byTopFiveChance(a: ActAnswer, b: ActAnswer): number {
  return (b.top_five_chance ?? -1) - (a.top_five_chance ?? -1) || (b.expected_views ?? -1) - (a.expected_views ?? -1);
}
