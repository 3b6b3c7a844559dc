// How one video is doing: its first month, beside the act's earlier releases and other acts' at the same age.
import { median } from '../../../ml/quantile/quantile.ts';
import { dayMs } from '../../../runtime/time.ts';
import type { VideoPath } from '../forecast/video-path.ts';
import type { Catalog, Video } from './catalog.ts';
import { firstMonth } from './counts.ts';
import {
  byMark,
  isBeforePremiere,
  type MarkName,
  maxWaitingViews,
  type Point,
  type Reading,
  viewsAt,
} from './curve.ts';
import { type Outlook, outlookOf } from './outlook.ts';

export interface Mark {
  views: number | null;
  is_interpolated: boolean;
  /** Why `views` is null: the lake ends before that age, has no counts close enough to it, or the video was not open yet. */
  missing: 'not yet' | 'not measured' | 'around its premiere' | null;
}

export interface Row extends Omit<Video, 'published' | 'first_seen' | 'last_seen' | 'due'> {
  published_at: string | null;
  due_at: string | null;
  first_seen: string;
  last_seen: string;
  marks: Record<MarkName, Mark>;
  /** At the age of the comparison. */
  same_age: Reading | null;
}

export interface Standing {
  /** The video's latest measured age, up to 30 days; or 7 days or 24 hours, if only that has an earlier release. */
  age_days: number;
  views: number;
  /** The median of the act's earlier releases at that age, and how many it is taken from. */
  usual_views: number | null;
  usual_of: number;
  times_usual: number | null;
}

export interface Release extends Row, Outlook {
  /** The lake's, in which its days and hours are given. */
  timezone: string;
  /** Those of its first month, and the day of its latest count, on which the source's counts stood still. */
  frozen_days: string[];
  comparison: (Standing & { rank: number; rank_of: number }) | null;
  earlier: Row[];
  /** Each other act's latest release that was measured at that age, most views first. */
  others: Row[];
}

const earlierCompared = 5;
/** How many of another act's latest releases are tried, for one that is old enough. */
const triedPerAct = 3;

export function earlierThan(video: Video, releases: ReadonlyMap<string, Video[]>): Video[] {
  const own = releases.get(video.artist) ?? [];
  const time = video.is_waiting ? Infinity : (video.published ?? -Infinity);
  return own.filter(({ published }) => published! < time).slice(0, earlierCompared);
}

type Months = ReadonlyMap<string, Point[]>;

/** Null if the video was not measured at that age. */
export function standingAt(age: number, video: Video, earlier: Video[], months: Months): Standing | null {
  const viewsOf = ({ video_id }: Video): number | undefined => viewsAt(months.get(video_id) ?? [], age)?.views;
  const views = viewsOf(video);
  if (video.is_waiting || views === undefined || views <= maxWaitingViews) return null;
  const known = earlier.flatMap((release) => viewsOf(release) ?? []);
  const usual = known.length > 0 ? median(known) : null;
  return {
    age_days: age / dayMs,
    views,
    usual_views: usual === null ? null : Math.round(usual),
    usual_of: known.length,
    times_usual: usual ? views / usual : null,
  };
}

export function standingOf(video: Video, earlier: Video[], months: Months): Standing | null {
  const latest = months.get(video.video_id)?.findLast((point) => point.age <= firstMonth)?.age ?? firstMonth;
  const standings = [firstMonth, latest, 7 * dayMs, dayMs].flatMap(
    (age) => standingAt(age, video, earlier, months) ?? [],
  );
  return standings.find(({ usual_of }) => usual_of > 0) ?? standings[0] ?? null;
}

export function rowOf(catalog: Catalog, video: Video, points: Point[] = [], ageDays?: number): Row {
  const { published, first_seen, last_seen, due, ...described } = video;
  const timeOf = (time: number | null): string | null => (time === null ? null : new Date(time).toISOString());
  const markAt = (age: number): Mark => {
    if (video.is_waiting) return { views: null, is_interpolated: false, missing: 'not yet' };
    const reading = viewsAt(points, age);
    if (reading) return { ...reading, missing: null };
    if (isBeforePremiere(points, age)) return { views: null, is_interpolated: false, missing: 'around its premiere' };
    const isAhead = published !== null && published + age > catalog.lastFetchedAt!;
    return { views: null, is_interpolated: false, missing: isAhead ? 'not yet' : 'not measured' };
  };
  return {
    ...described,
    published_at: timeOf(published),
    due_at: timeOf(due),
    first_seen: timeOf(first_seen)!,
    last_seen: timeOf(last_seen)!,
    marks: byMark(markAt),
    same_age: ageDays === undefined ? null : viewsAt(points, Math.round(ageDays * dayMs)),
  };
}

/** It is ranked among all the other acts' releases, of which the first `maxOthers` are listed. */
export async function releaseOf(
  catalog: Catalog,
  video: Video,
  path: VideoPath | undefined,
  maxOthers = Infinity,
): Promise<Release> {
  const releases = await catalog.releases(video.kind, video.is_official);
  const earlier = earlierThan(video, releases);
  const months = await catalog.firstMonths([video, ...earlier]);
  const standing = standingOf(video, earlier, months);
  const row = (of: Video): Row => rowOf(catalog, of, months.get(of.video_id), standing?.age_days);

  const rivals = [...releases]
    .filter(([artist]) => standing && artist !== video.artist)
    .map(([, videos]) =>
      videos
        .filter((other) => (other.last_seen - other.published!) / dayMs >= standing!.age_days)
        .slice(0, triedPerAct),
    );
  await catalog.firstMonths(rivals.flat());
  const atSameAge = ({ video_id }: Video): number | undefined =>
    viewsAt(months.get(video_id) ?? [], Math.round(standing!.age_days * dayMs))?.views;
  const others = rivals
    .flatMap((videos) => videos.find((other) => atSameAge(other) !== undefined) ?? [])
    .map((other) => ({ other, views: atSameAge(other)! }))
    .sort((a, b) => b.views - a.views);

  return {
    ...row(video),
    timezone: catalog.calendar.zone,
    frozen_days: catalog.frozenDays.filter((day) => {
      const age = catalog.calendar.endOf(day) - (video.published ?? Infinity);
      return (age > 0 && age <= firstMonth + dayMs) || day === catalog.calendar.dayOf(video.last_seen);
    }),
    comparison: standing && {
      ...standing,
      rank: 1 + others.filter(({ views }) => views > standing.views).length,
      rank_of: others.length + 1,
    },
    earlier: earlier.map(row),
    others: others.slice(0, maxOthers).map(({ other }) => row(other)),
    ...outlookOf(video, months.get(video.video_id) ?? [], path, catalog.calendar),
  };
}
