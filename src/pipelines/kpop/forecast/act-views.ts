// An act's views over the horizon: its videos' sum, what its new uploads usually bring, and a comeback if one is due.
import { median } from '../../../ml/quantile/quantile.ts';
import { type Range, rangeOf, type Spread } from '../../../ml/ranges.ts';
import defaults from './defaults.json';
import type { ActRow, VideoRow } from './features.ts';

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

/**
 * Starts from the last week's pace of all an act's videos, and adds what `expected` changes for those of `videos`. So
 * `videos` need hold only the busiest of the acts' days, or a sample of them with weights.
 */
export function expectActs(
  model: ActModel,
  acts: readonly ActRow[],
  videos: readonly (VideoRow & { weight?: number })[],
  expected: Float64Array,
): ActViews[] {
  const sums = new Map<string, { change: number; young: number }>();
  videos.forEach(({ day, artist, counts_for, age, decayed_7d, weight = 1 }, index) => {
    for (const act of counts_for ?? [artist]) {
      const key = `${day} ${act}`;
      const sum = sums.get(key) ?? { change: 0, young: 0 };
      sums.set(key, sum);
      sum.change += weight * (expected[index]! - decayed_7d);
      if (age < 7) sum.young += weight * expected[index]!;
    }
  });
  return acts.map((act) => {
    if (act.measured_videos === 0) return { act, expected: null, fromUploads: 0, fromReleases: 0 };
    const { change = 0, young = 0 } = sums.get(`${act.day} ${act.artist}`) ?? {};
    const fromUploads = usualUploads(act, model.uploads) + model.comebackFactor * (act.teaser_views ?? 0);
    const fromVideos = Math.max(0, act.decayed_7d + change);
    return { act, expected: fromVideos + fromUploads, fromUploads, fromReleases: fromUploads + young };
  });
}

const sourceOfViews = ({ expected, fromReleases }: ActViews): string =>
  fromReleases > expected! / 4 ? 'releases' : 'catalogue';

/** Acts whose errors are alike, from narrow to wide. */
export const actGroups = (views: ActViews): string[] =>
  isComebackDue(views.act) ? ['comeback'] : [sourceOfViews(views), 'no comeback'];

const defaultSpreads: Record<string, Spread> = defaults.actSpreads;
/** Assumed, since the defaults' data has too few comebacks: an MV's first week rarely brings more, per view of its teaser. */
const maxComebackFactor = 10;

export function actRange(spreads: Record<string, Spread>, views: ActViews): Range {
  const tested = actGroups(views)
    .map((group) => spreads[group])
    .find(Boolean);
  if (tested) return rangeOf(views.expected!, tested);
  const { low, high } = rangeOf(views.expected!, defaultSpreads[sourceOfViews(views)]!);
  return { low, high: high + maxComebackFactor * (views.act.teaser_views ?? 0) };
}
