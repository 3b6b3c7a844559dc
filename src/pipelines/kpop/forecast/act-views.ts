// An act's views over the horizon: its videos' sum, what its new uploads usually bring, and a comeback if one is due.
import { median } from '../../../ml/quantile/quantile.ts';
import { type Range, rangeOf, type Spread } from '../../../ml/ranges.ts';
import type { ActRow, VideoRow } from './features.ts';
import { isBusy } from './video-views.ts';

export interface ActModel {
  /** Of the last four weeks' uploads. The mean suits acts that post all the time; the median ignores one big MV. */
  uploads: 'median' | 'mean';
  /** What a comeback adds, as a multiple of its teaser's views. */
  comebackFactor: number;
}

export interface ActViews {
  act: ActRow;
  /** Null for an act that is not measured. */
  expected: number | null;
  /** The part of it from videos that are not out yet. */
  fromUploads: number;
  /** The part from those and from the last week's videos, which is the least certain. */
  fromReleases: number;
}

export const isComebackDue = (act: ActRow): boolean => act.teaser_views !== null;

export function usualUploads({ upload_views, days_watched }: ActRow, average: ActModel['uploads']): number {
  // The first fetch measures the week before it too, since publication counts as a sighting.
  const weeks = upload_views?.slice(0, 1 + Math.floor(days_watched / 7)) ?? [0];
  return average === 'median' ? median(weeks) : weeks.reduce((sum, views) => sum + views, 0) / weeks.length;
}

/** `videos` must hold the busiest of the acts' days, and `expected` their views, by a model or else by the rule. */
export function expectActs(
  model: ActModel,
  acts: readonly ActRow[],
  videos: readonly VideoRow[],
  expected: Float64Array,
  hasVideoModel: boolean,
): ActViews[] {
  const sums = new Map<string, { all: number; young: number }>();
  videos.forEach((video, index) => {
    if (!isBusy(video)) return;
    const key = `${video.day} ${video.artist}`;
    const sum = sums.get(key) ?? { all: 0, young: 0 };
    sums.set(key, sum);
    sum.all += expected[index]!;
    if (video.age < 7) sum.young += expected[index]!;
  });
  return acts.map((act) => {
    if (act.measured_videos === 0) return { act, expected: null, fromUploads: 0, fromReleases: 0 };
    const { all = 0, young = 0 } = sums.get(`${act.day} ${act.artist}`) ?? {};
    const quiet = hasVideoModel ? act.quiet_7d : act.quiet_1d;
    const fromUploads = usualUploads(act, model.uploads) + model.comebackFactor * (act.teaser_views ?? 0);
    return { act, expected: all + quiet + fromUploads, fromUploads, fromReleases: fromUploads + young };
  });
}

/** Acts whose errors are alike, from narrow to wide. */
export function actGroups({ act, expected, fromReleases }: ActViews): string[] {
  const group = fromReleases > expected! / 4 ? 'releases' : 'catalogue';
  return isComebackDue(act) ? ['comeback'] : [group, 'no comeback'];
}

/** The first two are rounded from the decay rule's errors on a watch list of 23 acts. A comeback can bring far more. */
const untestedSpreads: Record<string, Spread> = {
  catalogue: [-0.25, 0.3],
  releases: [-0.65, 0.45],
  comeback: [-0.4, 2],
};

export function actRange(spreads: Record<string, Spread>, views: ActViews): Range {
  const groups = actGroups(views);
  return rangeOf(views.expected!, groups.map((group) => spreads[group]).find(Boolean) ?? untestedSpreads[groups[0]!]!);
}
