// What is happening now: recent MVs against their acts' usual level, and the videos that are close to a milestone.
import { dayMs } from '../../../runtime/time.ts';
import { forecastVideos, type PreparedDay, type VideoForecast } from '../forecast/forecaster.ts';
import { viewsByDay } from '../forecast/video-path.ts';
import type { Catalog, Video } from './catalog.ts';
import { milestones, nextMilestone } from './milestones.ts';
import { type Milestone, milestoneOf } from './outlook.ts';
import { earlierThan, type Row, rowOf, type Standing, standingOf } from './release.ts';
import { outlookDays } from './words.ts';

export interface RecentRelease extends Row {
  comparison: Standing | null;
}

export interface NearMilestone extends Pick<Video, 'video_id' | 'title' | 'artist' | 'name' | 'views'> {
  milestone: Milestone;
}

export const recentDays = 30;
export const nearDays = 14;
const maxMilestones = 100;

/** Official MVs, newest first. */
export async function recentReleases(catalog: Catalog): Promise<RecentRelease[]> {
  const releases = await catalog.releases('mv', true);
  const since = (catalog.lastFetchedAt ?? 0) - recentDays * dayMs;
  const recent = [...releases.values()].flat().filter(({ published }) => published! >= since);
  const months = await catalog.firstMonths([...new Set(recent.flatMap((mv) => [mv, ...earlierThan(mv, releases)]))]);
  return recent
    .sort((a, b) => b.published! - a.published!)
    .map((mv) => ({
      ...rowOf(catalog, mv, months.get(mv.video_id)),
      comparison: standingOf(mv, earlierThan(mv, releases), months),
    }));
}

/** Working out the days of every video takes over a second on a large watch list, so a loose bound comes first. */
async function videosNearMilestone(prepared: PreparedDay): Promise<VideoForecast[]> {
  const { horizonDays } = prepared.forecaster;
  const maxHorizons = (10 * nearDays) / horizonDays;
  // Outside the busiest videos, the expected views are one of these two rates.
  const candidates = await forecastVideos(
    prepared,
    'place <= $busiest OR view_count + $maxHorizons * greatest(decayed_1d, decayed_7d) >= $lowestMilestone',
    { maxHorizons, lowestMilestone: milestones[0] },
  );
  return candidates.filter((one) => {
    const views = one.video.view_count ?? Infinity;
    const next = nextMilestone(views);
    if (next === undefined || next - views > maxHorizons * one.expected) return false;
    return viewsByDay(one, horizonDays, nearDays).at(-1)!.total >= next;
  });
}

/** The largest milestones first, and then the soonest. */
export async function nearMilestones(catalog: Catalog, prepared: PreparedDay): Promise<NearMilestone[]> {
  const { horizonDays } = prepared.forecaster;
  const near = (await videosNearMilestone(prepared))
    .map((one) => ({
      id: one.video.video_id,
      milestone: milestoneOf(one.video.view_count, viewsByDay(one, horizonDays, outlookDays))!,
    }))
    .sort(
      ({ milestone: a }, { milestone: b }) =>
        b.views - a.views || Date.parse(a.expected_day!) - Date.parse(b.expected_day!),
    )
    .slice(0, maxMilestones);
  if (near.length === 0) return [];
  const videos = await catalog.find('video_id IN ($ids)', { ids: near.map(({ id }) => id) });
  return near.map(({ id, milestone }) => {
    const { video_id, title, artist, name, views } = videos.find((video) => video.video_id === id)!;
    return { video_id, title, artist, name, views, milestone };
  });
}
