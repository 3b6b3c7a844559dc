// A video's views over the horizon, and their range.
import { type Features, featuresOf } from '../../../ml/dataset.ts';
import { predictAmounts, type Regressor, type RegressorInputs } from '../../../ml/quantile/regressor.ts';
import { type Range, rangeOf, type Spread } from '../../../ml/ranges.ts';
import defaults from './defaults.json';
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

/** The untrained rule's coefficients. scripts/fit-forecast-defaults.ts makes those in defaults.json. */
export interface DecayRule {
  /** What is left of the last day's pace, for a video under 3 and under 7 days old that is not a song. */
  fading: { new: number; young: number };
  /** For one under 30 days old, and an older one. */
  recent: Following;
  old: Following;
}

/** How far the forecast follows the last day away from the last week: 0 is not at all, and 1 is all the way. */
export interface Following {
  fall: number;
  rise: number;
}

/** What forecasts a video. */
export interface VideoModel {
  /** Null where the rule tested best, or nothing was trained. */
  videoModel: Regressor | null;
  /** Absent from a saved model that was tested with the last day's pace alone, which it keeps. */
  rule?: DecayRule;
}

export const defaultRule: DecayRule = defaults.rule;
const defaultSpreads: Record<string, Spread> = defaults.videoSpreads;

/** A video that keeps to the age curve after its first week is forecast to stay on it, whatever the coefficients. */
export function byRule(rule: DecayRule, video: VideoRow): number {
  const { age, is_song, decayed_1d, decayed_7d, shared_swing } = video;
  if (age < 7) return decayed_1d * (is_song ? 1 : rule.fading[age < 3 ? 'new' : 'young']);
  const { fall, rise } = age < 30 ? rule.recent : rule.old;
  // Half of what all videos did is taken for the day's accident, and half for a change that will last.
  const change = (1 + decayed_1d / Math.sqrt(shared_swing)) / (1 + decayed_7d);
  return decayed_7d * change ** (change < 1 ? fall : rise);
}

/** Quiet videos keep their last week's pace. */
export function expectVideos({ videoModel, rule }: VideoModel, videos: readonly VideoRow[]): Float64Array {
  const busy = videos.filter(isBusy);
  const modelled = videoModel
    ? predictAmounts(videoModel, videoFeatures(busy))
    : busy.map((video) => (rule ? byRule(rule, video) : video.decayed_1d));
  let next = 0;
  return Float64Array.from(videos, (video) => (isBusy(video) ? modelled[next++]! : video.decayed_7d));
}

export interface ExpectedVideo {
  video: Pick<VideoRow, 'age' | 'is_song'>;
  expected: number;
}

/** From here up, a new video's errors depend more on what it is than on its size. */
const largeRelease = 50_000;

/** Videos whose errors are alike, from narrow to wide: new ones and small counts are harder to forecast. */
export function videoGroups({ video: { age, is_song }, expected }: ExpectedVideo): string[] {
  const stage = age < 3 ? 'new' : age < 14 ? 'young' : 'old';
  const digits = expected < 0.5 ? 0 : Math.min(5, String(Math.round(expected)).length);
  const isLarge = stage !== 'old' && expected >= largeRelease;
  return [isLarge ? `${stage} ${is_song ? 'song' : 'large'}` : `${stage} ${digits}`, stage];
}

/** A tested range comes before a default one, unless only the default is of the video's own narrow group. */
export function videoRange(tested: Record<string, Spread>, forecast: ExpectedVideo): Range {
  const spreads = videoGroups(forecast).flatMap((group) => [tested[group], defaultSpreads[group]]);
  return rangeOf(forecast.expected, spreads.find(Boolean)!);
}
