import type { Candidate, Learner } from '../../../ml/candidates.ts';
import { usageError } from '../../../runtime/errors.ts';

export const tierCount = 4;

/** Gold's columns that the tier model learns from. */
export const tierFeatures = [
  'total_engagement',
  'avg_engagement',
  'total_videos',
  'unique_viewers_est',
  'growth_rate_7d',
  'growth_rate_30d',
  'momentum',
  'volatility',
] as const;

/** What next-features.sql adds to them. A period is as long as the horizon. */
const recentFeatures = [
  'gain_1d',
  'gain_day_before',
  'gain_3d',
  'gain_period',
  'events_1d',
  'new_videos_3d',
  'days_since_release',
  'days_since_gain',
  'rank_1d',
  'rank_3d',
  'rank_period',
  'tier_period',
] as const;

export const forecastFeatures = [...tierFeatures, ...recentFeatures] as const;

/** For the baselines only. The smaller gain is the last period's, or the last day's kept up for a period. */
const ruleFeatures = ['gain_smaller', 'tier_1d', 'tier_3d', 'tier_smaller'] as const;
export const allFeatures = [...forecastFeatures, ...ruleFeatures] as const;

export type TierFeature = (typeof tierFeatures)[number];
export type ForecastFeature = (typeof allFeatures)[number];

export type Target = 'tier' | 'forecast';
type FeatureSet = 'all' | 'lean' | 'tiny';

const featureSets: Record<Target, Record<FeatureSet, readonly ForecastFeature[]>> = {
  tier: {
    all: tierFeatures,
    lean: ['total_engagement', 'avg_engagement', 'total_videos', 'volatility'],
    tiny: ['total_engagement', 'volatility'],
  },
  forecast: {
    all: forecastFeatures,
    lean: recentFeatures,
    tiny: ['gain_1d', 'gain_3d', 'gain_period', 'days_since_release'],
  },
};

const regression: Learner = { model_type: 'logreg', reg_param: 0.01, max_iter: 120 };
const forest = (num_trees: number, max_depth: number): Learner => ({
  model_type: 'random_forest',
  num_trees,
  max_depth,
});

// The first two are the original Spark job's. The ml.js packages get a budget, since they slow down steeply with rows.
const catalogue: [name: string, features: FeatureSet, scale: Candidate['scale'], learner: Learner][] = [
  ['LogisticRegression', 'all', 'raw', regression],
  ['RandomForest', 'all', 'raw', forest(250, 12)],
  ['LogisticRegression-log', 'all', 'log', regression],
  ['LogisticRegression-lean', 'lean', 'log', regression],
  ['RandomForest-lean', 'lean', 'raw', forest(50, 6)],
  ['RandomForest-tiny', 'tiny', 'raw', forest(25, 6)],
  ['ml-logistic-regression', 'lean', 'log', { model_type: 'ml-logistic-regression', steps: 100, max_rows: 1000 }],
  ['ml-random-forest', 'lean', 'raw', { model_type: 'ml-random-forest', num_trees: 15, max_depth: 6, max_rows: 250 }],
];

export const modelNames = catalogue.map(([name]) => name);

const shortNames: Record<string, string> = {
  lr: 'LogisticRegression',
  logreg: 'LogisticRegression',
  rf: 'RandomForest',
};

/** The catalogue's name for what a user typed, in any case and with any punctuation. */
export function findModel(text: string): string {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
  const short = Object.entries(shortNames).find(([name]) => name === plain(text))?.[1];
  const name = short ?? modelNames.find((known) => plain(known) === plain(text));
  if (!name) throw usageError(`There is no model "${text}". --models takes: ${modelNames.join(', ')}.`);
  return name;
}

export function candidatesFor(target: Target, names: readonly string[]): Candidate[] {
  return catalogue
    .filter(([name]) => names.includes(name))
    .map(([name, features, scale, learner]) => ({ name, features: featureSets[target][features], scale, learner }));
}
