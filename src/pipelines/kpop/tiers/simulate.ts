import type { Context } from '../../../engine/context.ts';
import type { Store } from '../../../lake/store.ts';
import { featuresOf } from '../../../ml/dataset.ts';
import { predict, prepare } from '../../../ml/model.ts';
import { loadModel } from '../../../ml/saved-model.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { type TierFeature, tierFeatures } from './features.ts';
import { readPareto } from './reports.ts';
import type { TierRow } from './rows.ts';
import type { SavedTierModel } from './train-today.ts';

export interface Simulation {
  model: string;
  predicted_tier: number;
  /** Of Tiers 1 to 4. */
  probabilities: number[];
  /** All eight, as set, derived or copied from a real artist. */
  features: Record<TierFeature, number | null>;
  /** For each feature: `set`, `derived`, or the artist that it was copied from. */
  sources: Record<TierFeature, string>;
  /** Features that were set, but that the model neither reads nor derives one of its own from. */
  unused: TierFeature[];
}

type Settings = Partial<Record<TierFeature, number>>;

/** A growth rate cannot be below −100%, and momentum has no lower limit. Any other feature is at least 0. */
const minValues: Settings = { growth_rate_7d: -100, growth_rate_30d: -100, momentum: -Infinity };
const maxValue = 1e18;

const derivedFrom: Partial<Record<TierFeature, TierFeature[]>> = {
  avg_engagement: ['total_engagement', 'total_videos'],
  momentum: ['growth_rate_7d', 'growth_rate_30d'],
};

/** The model that pareto.json names, or undefined before the first training. */
async function loadTierModel(store: Store): Promise<SavedTierModel | undefined> {
  const report = await readPareto(store);
  return report && loadModel<SavedTierModel>(store, report.model_path);
}

/** `simulate` with the saved model. It warns of any value that the model does not read. */
export async function simulateTier(
  { store, log }: Context,
  values: Readonly<Record<string, number>>,
): Promise<Simulation> {
  const saved = await loadTierModel(store);
  if (!saved) throw new PipelineError(`There is no tier model in ${store.locate('')} yet. Run \`pipeline train\`.`);
  const simulation = simulate(saved, values);
  const { model, unused } = simulation;
  if (unused.length > 0)
    log.warn(`${model} does not read ${unused.join(' or ')}; \`train --models RandomForest\` reads all eight.`);
  return simulation;
}

/** Throws a usage error for an unknown feature or an impossible value. */
export function checkSettings(values: Readonly<Record<string, number>>): Settings {
  for (const [name, value] of Object.entries(values)) {
    const feature = tierFeatures.find((known) => known === name);
    if (!feature) throw usageError(`There is no feature "${name}". The features are: ${tierFeatures.join(', ')}.`);
    if (!(Math.abs(value) <= maxValue))
      throw usageError(`${name} must be a number of at most ${maxValue.toExponential()}.`);
    if (value < (minValues[feature] ?? 0)) throw usageError(`${name} cannot be below ${minValues[feature] ?? 0}.`);
  }
  return values;
}

/**
 * The tier that the saved model gives an imagined artist. Unset features come from the real artist most like it, since
 * a fixed default would pair a star's engagement with a newcomer's everything else.
 */
export function simulate(saved: SavedTierModel, values: Readonly<Record<string, number>>): Simulation {
  const set = checkSettings(values);
  const nearest = nearestArtist(saved.artists, set);
  const features = byFeature((name) => set[name] ?? nearest[name]);
  const { total_engagement: total, total_videos: videos, growth_rate_7d: week, growth_rate_30d: month } = features;
  features.avg_engagement = set.avg_engagement ?? (videos ? total! / videos : 0);
  features.momentum = set.momentum ?? (week === null || month === null ? null : week - month);

  const read = (saved.model.features as TierFeature[]).flatMap((name) => [
    name,
    ...(name in set ? [] : (derivedFrom[name] ?? [])),
  ]);
  const { labels, probabilities } = predict(saved.model, featuresOf(tierFeatures, [features]));
  return {
    model: saved.name,
    predicted_tier: labels[0]! + 1,
    probabilities: [...probabilities],
    features,
    sources: byFeature((name) => (name in set ? 'set' : name in derivedFrom ? 'derived' : nearest.artist)),
    unused: tierFeatures.filter((name) => name in set && !read.includes(name)),
  };
}

/** Nearest on a log scale, in the features that are set. */
function nearestArtist(artists: readonly TierRow[], set: Settings): TierRow {
  const features = Object.keys(set) as TierFeature[];
  const onLogScale = (row: Partial<Record<TierFeature, number | null>>): Float64Array =>
    prepare(featuresOf(features, [row as TierRow]), { features, scale: 'log' }).values;
  const target = onLogScale(set);
  const distances = artists.map((row) => Math.hypot(...onLogScale(row).map((value, at) => value - target[at]!)));
  return artists[distances.indexOf(Math.min(...distances))]!;
}

function byFeature<Value>(valueOf: (name: TierFeature) => Value): Record<TierFeature, Value> {
  return Object.fromEntries(tierFeatures.map((name) => [name, valueOf(name)])) as Record<TierFeature, Value>;
}
