// The simple rules that a forecast must beat.
import { precisionAtK } from '../../../ml/metrics.ts';
import { isWithin, type Range } from '../../../ml/ranges.ts';
import { addUp, type Lead, leadByWeeks } from '../../../ml/walk-forward.ts';
import type { RecentViews } from './features.ts';

export const baselines = {
  'last-day': (recent) => recent.last_1d,
  'last-3-days': (recent) => recent.last_3d,
  'last-7-days': (recent) => recent.last_7d,
  'smaller-of-two': (recent) => Math.min(recent.last_1d, recent.last_7d),
} satisfies Record<string, (recent: RecentViews) => number>;

export type BaselineName = keyof typeof baselines;
export const baselineNames = Object.keys(baselines) as BaselineName[];

// Forecasts against what happened, beside the simple rules. Training's test and the track record both use these.

const rules = Object.values(baselines);

export interface Comparison {
  /** How many forecasts were scored. */
  count: number;
  baselines: Record<BaselineName, number>;
  best_baseline: BaselineName;
  /** Over the best baseline, in the unit of the score. */
  lead: Lead;
}

export interface ViewsScore extends Comparison {
  /** The sum of the errors' sizes, as a share of the actual views. Lower is better. */
  wape: number;
  /** The share of outcomes that fell in their range. */
  coverage: number;
}

export interface TopFiveScore extends Comparison {
  /** Of each day's five likeliest acts, the share that were among the five largest gains. */
  precision_at_5: number;
  brier: number;
}

export interface Scores {
  videos: ViewsScore | null;
  acts: ViewsScore | null;
  top_five: TopFiveScore | null;
}

export interface BreakoutScore {
  picks: number;
  breakouts: number;
  hits: number;
  /** Null without picks, and without breakouts. */
  precision: number | null;
  recall: number | null;
}

type Dated = RecentViews & { day: number };

export interface ViewsCase extends Range {
  recent: Dated;
  expected: number;
  actual: number;
  /** How many videos it stands for, where only a sample was read. */
  weight?: number;
}

export interface TopFiveCase {
  recent: Dated;
  chance: number;
  happened: boolean;
}

/** Null where nothing was viewed. */
export function scoreViews(cases: readonly ViewsCase[]): ViewsScore | null {
  const byDay = new Map<number, number[]>();
  for (const { recent, expected, actual, weight = 1, low, high } of cases) {
    const errors = [expected, ...rules.map((rule) => rule(recent))].map((forecast) => Math.abs(forecast - actual));
    const parts = [1, Number(isWithin(actual, { low, high })), actual, ...errors];
    const totals = byDay.get(recent.day) ?? new Array<number>(parts.length).fill(0);
    byDay.set(recent.day, totals);
    for (let at = 0; at < parts.length; at++) totals[at]! += weight * parts[at]!;
  }
  const [count = 0, covered = 0, views = 0, error = 0, ...ruleErrors] =
    cases.length > 0 ? addUp([...byDay.values()]) : [];
  if (views === 0) return null;
  const best = ruleErrors.indexOf(Math.min(...ruleErrors));
  return {
    count,
    wape: error / views,
    coverage: covered / count,
    ...named(
      ruleErrors.map((total) => total / views),
      best,
    ),
    lead: leadByWeeks(byDay, ([, , viewed, own, ...others]) => (viewed ? (others[best]! - own!) / viewed : 0)),
  };
}

export function scoreTopFive(cases: readonly TopFiveCase[]): TopFiveScore | null {
  if (cases.length === 0) return null;
  const days = new Map<number, TopFiveCase[]>();
  for (const row of cases) {
    if (!days.has(row.recent.day)) days.set(row.recent.day, []);
    days.get(row.recent.day)!.push(row);
  }
  const rankings = [(row: TopFiveCase) => row.chance, ...rules.map((rule) => (row: TopFiveCase) => rule(row.recent))];
  const byDay = new Map(
    [...days].map(([day, rows]) => {
      const hits = Uint8Array.from(rows, ({ happened }) => Number(happened));
      const oneGroup = new Int32Array(rows.length);
      return [day, [1, ...rankings.map((rank) => precisionAtK(5, oneGroup, Float64Array.from(rows, rank), hits))]];
    }),
  );
  const [own = 0, ...others] = addUp([...byDay.values()])
    .slice(1)
    .map((total) => total / byDay.size);
  const best = others.indexOf(Math.max(...others));
  return {
    count: cases.length,
    precision_at_5: own,
    brier: cases.reduce((sum, { chance, happened }) => sum + (chance - Number(happened)) ** 2, 0) / cases.length,
    ...named(others, best),
    lead: leadByWeeks(byDay, ([dayCount, model, ...rest]) => (model! - rest[best]!) / dayCount!),
  };
}

export function scoreBreakouts(cases: readonly { picked: boolean; happened: boolean }[]): BreakoutScore {
  const picks = cases.filter(({ picked }) => picked).length;
  const breakouts = cases.filter(({ happened }) => happened).length;
  const hits = cases.filter(({ picked, happened }) => picked && happened).length;
  return {
    picks,
    breakouts,
    hits,
    precision: picks ? hits / picks : null,
    recall: breakouts ? hits / breakouts : null,
  };
}

function named(scores: number[], best: number): Pick<Comparison, 'baselines' | 'best_baseline'> {
  const entries = baselineNames.map((name, index) => [name, scores[index]!]);
  return { baselines: Object.fromEntries(entries) as Comparison['baselines'], best_baseline: baselineNames[best]! };
}
