import type { Model } from '../../../ml/model.ts';
import type { ActViews } from './act-views.ts';
import { type BreakoutRule, breakoutRules, pickBreakouts } from './breakouts.ts';
import { brokeOut, withBreakoutOutcome } from './fit.ts';
import { type BreakoutScore, scoreBreakouts } from './scores.ts';

/** The score is that of the final period. An act counts once for each day on which it was forecast. */
export interface BreakoutResult extends BreakoutScore {
  rule: BreakoutRule;
  validation: BreakoutScore;
}

/** One breakout is seen from several days, so these are about two. */
const minHits = 10;
const minPrecision = 1 / 3;

/** Each period comes with the regression that was fitted before it. The last one is the final period. */
export function testBreakoutRules(periods: { acts: ActViews[]; model: Model }[], horizon: number): BreakoutResult[] {
  return (Object.keys(breakoutRules) as BreakoutRule[]).map((rule) => {
    const cases = periods.map(({ acts, model }) => {
      const known = withBreakoutOutcome(acts);
      const picks = pickBreakouts(rule, model, known, horizon);
      return known.map((views, index) => ({ picked: picks[index]!, happened: brokeOut(views, horizon) }));
    });
    return { rule, ...scoreBreakouts(cases.at(-1)!), validation: scoreBreakouts(cases.slice(0, -1).flat()) };
  });
}

/** The best F1 on the folds. The rule may name acts only if it then has a precision and a recall to show. */
export function chooseBreakoutRule(results: BreakoutResult[]): { rule: BreakoutRule | null; isUsable: boolean } {
  const f1 = ({ validation: { hits, picks, breakouts } }: BreakoutResult): number => (2 * hits) / (picks + breakouts);
  const [best] = results
    .filter(({ validation }) => validation.hits >= minHits && validation.precision! >= minPrecision)
    .sort((a, b) => f1(b) - f1(a));
  return { rule: best?.rule ?? null, isUsable: best !== undefined && best.hits > 0 };
}
