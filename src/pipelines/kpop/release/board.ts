// What is happening now: premieres that are due, recent MVs against their acts' usual level, and videos close to a milestone.
import { dayMs } from '../../../runtime/time.ts';
import { otherArtist } from '../artists/dictionary.ts';
import type { Kind } from '../artists/kind.ts';
import { forecastVideos, type PreparedDay } from '../forecast/forecaster.ts';
import { viewsByDay } from '../forecast/video-path.ts';
import type { Catalog, Video } from './catalog.ts';
import { outlookDays } from './curve.ts';
import { nextMilestone } from './milestones.ts';
import { type Milestone, milestoneOf } from './outlook.ts';
import { earlierThan, type Row, rowOf, type Standing, standingOf } from './release.ts';

export interface RecentRelease extends Row {
  comparison: Standing | null;
}

export interface NearMilestone extends Pick<Video, 'video_id' | 'title' | 'artist' | 'name' | 'views'> {
  milestone: Milestone;
}

export const recentDays = 30;
export const nearDays = 14;
const maxMilestones = 100;
/** Milestones are sought among this many of the most viewed videos, since the largest are listed. */
const mostViewed = 1000;

/** The official uploads of a kind, or of any, that came out within a time of the last fetch, newest first. */
export function uploadsSince(catalog: Catalog, withinMs: number, kind?: Kind): Promise<Video[]> {
  return catalog.find(
    `is_official AND artist <> $other AND NOT is_waiting AND views IS NOT NULL AND published >= $since
      AND kind = coalesce($kind, kind)`,
    { other: otherArtist, since: (catalog.lastFetchedAt ?? 0) - withinMs, kind: kind ?? null },
  );
}

/** Official MVs, newest first. */
export async function recentReleases(catalog: Catalog): Promise<RecentRelease[]> {
  const recent = await uploadsSince(catalog, recentDays * dayMs, 'mv');
  const releases = await catalog.releases('mv', true);
  const earlier = recent.map((mv) => earlierThan(mv, releases));
  const months = await catalog.firstMonths([...new Set([...recent, ...earlier.flat()])]);
  return recent.map((video, at) => ({
    ...rowOf(catalog, video, months.get(video.video_id)),
    comparison: standingOf(video, earlier[at]!, months),
  }));
}

/**
 * The soonest first, and then those whose time is not known. Channels keep chat rooms and notices waiting for years,
 * so without a time it takes a song or a teaser, listed lately and still there.
 */
export async function premieresDue(catalog: Catalog): Promise<Row[]> {
  const now = catalog.lastFetchedAt ?? 0;
  const waiting = await catalog.find(
    `is_waiting AND artist <> $other AND coalesce(
      due BETWEEN $now - $day AND $now + $recent,
      kind NOT IN ('other', 'short') AND published >= $now - $near AND last_seen >= $now - $day
    )`,
    { other: otherArtist, now, day: dayMs, recent: recentDays * dayMs, near: nearDays * dayMs },
  );
  const dueOf = ({ due }: Video): number => due ?? Number.MAX_SAFE_INTEGER;
  return waiting.sort((a, b) => dueOf(a) - dueOf(b)).map((video) => rowOf(catalog, video));
}

/** The largest milestones first, and then the soonest. */
export async function nearMilestones(catalog: Catalog, prepared: PreparedDay): Promise<NearMilestone[]> {
  const { horizonDays } = prepared.forecaster;
  const found = await catalog.find(
    'NOT is_waiting AND views > 0 QUALIFY row_number() OVER (ORDER BY views DESC, video_id) <= $mostViewed',
    { mostViewed },
  );
  if (found.length === 0) return [];
  const videos = new Map(found.map((video) => [video.video_id, video]));
  return (await forecastVideos(prepared, 'video_id IN ($ids)', { ids: [...videos.keys()] }))
    .filter((one) => {
      const next = nextMilestone(videos.get(one.video.video_id)!.views!);
      return viewsByDay(one, horizonDays, nearDays).at(-1)!.total >= next;
    })
    .map((one) => {
      const { video_id, title, artist, name, views } = videos.get(one.video.video_id)!;
      const milestone = milestoneOf(views, viewsByDay(one, horizonDays, outlookDays))!;
      return { video_id, title, artist, name, views, milestone };
    })
    .sort(
      ({ milestone: a }, { milestone: b }) =>
        b.views - a.views || Date.parse(a.expected_day!) - Date.parse(b.expected_day!),
    )
    .slice(0, maxMilestones);
}
