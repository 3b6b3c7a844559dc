// The phrases and the order that the terminal and the dashboard share.
import type { Lead } from '../../../ml/walk-forward.ts';
import type { ActAnswer } from './answer.ts';
import type { Scores } from './backtest.ts';
import type { BaselineName, BreakoutScore, TopFiveScore, ViewsScore } from './scores.ts';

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

// Scores in plain words, the same in the terminal, the dashboard and the report.

export const baselineWords: Record<BaselineName, string> = {
  'last-day': "the last day's rate",
  'last-3-days': "the last 3 days' rate",
  'last-7-days': "the last 7 days' rate",
  'smaller-of-two': "the smaller of the last day's and the last 7 days' rates",
};

export const chartCaveat = 'The top five forecasts the chart: it counts only views gained while a video is on it.';

const percent = (share: number): string => `${Math.round(share * 100)}%`;
const finePercent = (share: number): string => `${(share * 100).toFixed(1)}%`;

export function leadWords({ low, high, weeks, is_better }: Lead): string {
  if (low === null || high === null) return 'too few weeks to tell which is better';
  const points = (lead: number): string =>
    (lead * 100)
      .toFixed(1)
      .replace(/^-(?=0\.0$)/, '')
      .replace('-', '−');
  const outcome = is_better ? 'better' : high < -1e-6 ? 'worse' : 'no better';
  return `${outcome} (lead of ${points(low)} to ${points(high)} points over ${weeks} weeks)`;
}

function viewsVerdict(subject: string, score: ViewsScore): string {
  const { wape, baselines, best_baseline, lead, coverage } = score;
  return `${subject} were off by ${finePercent(wape)}, and the best simple rule by ${finePercent(baselines[best_baseline])}: ${leadWords(lead)}. The ranges held ${percent(coverage)}.`;
}

function topFiveVerdict({ precision_at_5, baselines, best_baseline, lead }: TopFiveScore): string {
  return `Of the five likeliest acts ${percent(precision_at_5)} made the top five, and of the best simple rule's ${percent(baselines[best_baseline])}: ${leadWords(lead)}.`;
}

/** A sentence or two for each part that could be scored. */
export function verdictsOf({ videos, acts, top_five }: Scores, isChart: boolean): string[] {
  const parts = isChart
    ? [
        top_five && topFiveVerdict(top_five),
        videos && viewsVerdict('Views of the videos that stayed on the chart', videos),
      ]
    : [
        acts && viewsVerdict("Acts' views", acts),
        videos && viewsVerdict("Videos' views", videos),
        top_five && topFiveVerdict(top_five),
      ];
  return parts.filter((part) => part !== null);
}

export function breakoutRecord({ precision, recall, picks, breakouts }: BreakoutScore): string {
  const right =
    precision === null ? 'it named nobody' : `${percent(precision)} of its ${picks} picks came true (precision)`;
  const found = recall === null ? 'there was no breakout' : `it foresaw ${percent(recall)} of ${breakouts} (recall)`;
  return `${right}, and ${found}`;
}
