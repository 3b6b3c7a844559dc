// Fits each part of a forecaster to past days.
import type { Features } from '../../../ml/dataset.ts';
import { fitLogistic } from '../../../ml/linear.ts';
import { type Model, prepare } from '../../../ml/model.ts';
import { median } from '../../../ml/quantile/quantile.ts';
import { fitRegressor, type QuantileLearner, type Regressor } from '../../../ml/quantile/regressor.ts';
import { type ActModel, type ActViews, usualUploads } from './act-views.ts';
import {
  breakoutFeatures,
  breakoutInputs,
  breakoutLevel,
  type BreakoutRule,
  breakoutRules,
  canBreakOut,
  pickBreakouts,
} from './breakouts.ts';
import type { PastAct, PastVideo } from './history.ts';
import type { BreakoutResult } from './report.ts';
import { scoreBreakouts } from './scores.ts';
import { competes, topFiveFeatures, untrainedTopFive } from './top-five.ts';
import { decayRule, isBusy, videoFeatures, videoInputs } from './video-views.ts';

export interface VideoCandidate {
  name: string;
  learner: QuantileLearner | null;
}

/** Views are skewed upwards, so medians would add up to too little for an act. The 60th percentile adds up well. */
const budget = { quantile: 0.6, max_rows: 40_000 };

export const videoCandidates: VideoCandidate[] = [
  { name: decayRule, learner: null },
  { name: 'LinearQuantile', learner: { model_type: 'linear_quantile', ...budget } },
  {
    name: 'QuantileBoosting',
    learner: { model_type: 'quantile_boosting', num_trees: 80, max_depth: 4, learning_rate: 0.12, ...budget },
  },
];

export const logisticSettings = { regParam: 0.0005, maxIterations: 120 };
/** With fewer examples than this, the untrained part stays. */
const minExamples = 10;

export function fitVideoModel(
  { learner }: VideoCandidate,
  videos: readonly PastVideo[],
  seed: number,
): Regressor | null {
  const rows = videos.filter((video) => isBusy(video) && video.actual !== null);
  if (!learner || rows.length < minExamples) return null;
  const actuals = rows.map(({ actual }) => actual!);
  return fitRegressor(learner, videoInputs, videoFeatures(rows), actuals, seed);
}

/** A comeback's factor is the median of what teased acts gained beyond the rule, per view of their teaser. */
export function fitActModel(uploads: ActModel['uploads'], acts: readonly PastAct[]): ActModel {
  const factors = acts
    .filter((act) => act.teaser_views && act.actual !== null && act.measured_videos > 0)
    .map((act) => (act.actual! - act.decayed_1d - usualUploads(act, uploads)) / act.teaser_views!);
  return { uploads, comebackFactor: factors.length < minExamples ? 0 : Math.max(0, median(factors)) };
}

export const outcomeOf = ({ act }: ActViews): PastAct => act as PastAct;

export function fitTopFive(views: readonly ActViews[], isChart: boolean): Model {
  const rivals = views.filter((act) => competes(act, isChart) && outcomeOf(act).in_top_five !== null);
  const happened = rivals.map((act) => outcomeOf(act).in_top_five!);
  const untrained = untrainedTopFive(isChart);
  const hits = happened.filter(Boolean).length;
  if (Math.min(hits, happened.length - hits) < minExamples) return untrained;
  return fitChance(topFiveFeatures(rivals, isChart), untrained.features, happened);
}

/** The acts for which it is known whether they broke out. */
const withBreakoutOutcome = <Views extends ActViews>(views: readonly Views[]): Views[] =>
  views.filter((act) => canBreakOut(act) && outcomeOf(act).actual !== null);

const brokeOut = (views: ActViews, horizon: number): boolean =>
  outcomeOf(views).actual! >= breakoutLevel(views.act.usual_views!, horizon);

export function fitBreakouts(views: readonly ActViews[], horizon: number): Model {
  const known = withBreakoutOutcome(views);
  if (known.length === 0) {
    // With nothing to learn from, it picks nobody.
    const predictor = { kind: 'linear' as const, link: 'softmax' as const, weights: [], intercepts: [-30, 0] };
    return { features: [], scale: 'raw', classes: 2, predictor };
  }
  const happened = known.map((act) => brokeOut(act, horizon));
  return fitChance(breakoutFeatures(known, horizon), breakoutInputs, happened);
}

/** Class 0 is that it happened. */
function fitChance(data: Features, features: readonly string[], happened: boolean[]): Model {
  const inputs = { features, scale: 'raw' as const };
  const rows = { ...data, labels: Uint8Array.from(happened, (yes) => Number(!yes)), classes: 2 };
  return { ...inputs, classes: 2, predictor: fitLogistic(prepare(rows, inputs), logisticSettings) };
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
