// A video's views over the horizon, and their range.
import { featuresOf, type Features } from '../../../ml/dataset.ts';
import { predictAmounts, type Regressor, type RegressorInputs } from '../../../ml/quantile/regressor.ts';
import { type Range, rangeOf, type Spread } from '../../../ml/ranges.ts';
import { busiestVideos, type VideoRow } from './features.ts';

export const decayRule = 'decay-rule';

const features = ['decayed_1d', 'decayed_2d', 'decayed_3d', 'decayed_7d', 'lifetime_daily', 'age_days'] as const;
export const videoInputs: RegressorInputs = {
  features,
  estimate: 'decayed_3d',
  relative: ['decayed_1d', 'decayed_2d', 'decayed_7d', 'lifetime_daily'],
};

/** Older videos behave alike, and one without a publish time counts as this old. */
const maxAgeDays = 3650;

export const isBusy = ({ place }: VideoRow): boolean => place <= busiestVideos;

export function videoFeatures(videos: readonly VideoRow[]): Features {
  const records = videos.map(({ decayed_1d, decayed_2d, decayed_3d, decayed_7d, view_count, age }) => {
    const age_days = Math.min(age, maxAgeDays);
    const lifetime_daily = (view_count ?? 0) / (age_days + 1);
    return { decayed_1d, decayed_2d, decayed_3d, decayed_7d, lifetime_daily, age_days };
  });
  return featuresOf(features, records);
}

/** Without a model, the last day's rate, slowing with age. With one, quiet videos keep their last week's rate. */
export function expectVideos(model: Regressor | null, videos: readonly VideoRow[]): Float64Array {
  if (!model) return Float64Array.from(videos, (video) => video.decayed_1d);
  const modelled = predictAmounts(model, videoFeatures(videos.filter(isBusy)));
  const expected = Float64Array.from(videos, (video) => video.decayed_7d);
  let next = 0;
  for (const [index, video] of videos.entries()) if (isBusy(video)) expected[index] = modelled[next++]!;
  return expected;
}

/** Videos whose errors are alike, from narrow to wide: new ones and small counts are harder to forecast. */
export function videoGroups({ age, expected }: { age: number; expected: number }): string[] {
  const stage = age < 3 ? 'new' : age < 14 ? 'young' : 'old';
  const digits = expected < 0.5 ? 0 : Math.min(5, String(Math.round(expected)).length);
  return [`${stage} ${digits}`, stage];
}

/** Rounded from the decay rule's errors on a daily watch list of 8,000 videos. */
const untestedSpreads: Record<string, Spread> = {
  new: [-2.3, 0.3],
  young: [-1.3, 0.3],
  'old 0': [0, 1.5],
  'old 1': [-1.5, 0.8],
  'old 2': [-1.1, 0.55],
  'old 3': [-0.45, 0.35],
  old: [-0.3, 0.25],
};

export function videoRange(spreads: Record<string, Spread>, age: number, expected: number): Range {
  const groups = videoGroups({ age, expected });
  const among = (known: Record<string, Spread>): Spread | undefined =>
    groups.map((group) => known[group]).find(Boolean);
  return rangeOf(expected, among(spreads) ?? among(untestedSpreads)!);
}
