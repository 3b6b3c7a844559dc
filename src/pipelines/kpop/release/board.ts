// What is happening now: recent MVs against their acts' usual level, and the videos that are close to a milestone.
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { DayForecast } from '../forecast/forecaster.ts';
import { viewsByDay } from '../forecast/video-path.ts';
import { nextMilestone } from '../milestones.ts';
import type { Catalog, Video } from './catalog.ts';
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

/** The largest milestones first, and then the soonest. */
export async function nearMilestones(catalog: Catalog, forecast: DayForecast | undefined): Promise<NearMilestone[]> {
  if (!forecast) return [];
  const { horizonDays } = forecast.forecaster;
  const near = forecast.videos
    .filter((one) => {
      const next = nextMilestone(one.video.view_count ?? Infinity) ?? Infinity;
      // A loose bound first: working out the days of every video takes over a second on a large watch list.
      if (next - (one.video.view_count ?? 0) > (10 * one.expected * nearDays) / horizonDays) return false;
      return one.video.artist !== otherArtist && viewsByDay(one, horizonDays, nearDays).at(-1)!.total >= next;
    })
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
  const videos = await catalog.find(
    `video_id IN (${near.map((_, index) => `$id${index}`).join(', ')})`,
    Object.fromEntries(near.map(({ id }, index) => [`id${index}`, id])),
  );
  return near.map(({ id, milestone }) => {
    const { video_id, title, artist, name, views } = videos.find((video) => video.video_id === id)!;
    return { video_id, title, artist, name, views, milestone };
  });
}
