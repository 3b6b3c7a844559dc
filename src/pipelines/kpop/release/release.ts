// How one video is doing: its first month, beside the act's earlier releases and other acts' at the same age.
import { median } from '../../../ml/quantile/quantile.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { type Dictionary, findAct } from '../artists/dictionary.ts';
import { displayName, searchActs } from '../artists/display.ts';
import type { VideoPath } from '../forecast/video-path.ts';
import type { Catalog, Video } from './catalog.ts';
import { firstMonth } from './counts.ts';
import { isBeforePremiere, maxWaitingViews, type Point, type Reading, viewsAt } from './curve.ts';
import { type Expected, expectedAt, type Milestone, milestoneOf } from './outlook.ts';
import { markDays, type MarkName, markNames } from './words.ts';

export interface Mark {
  views: number | null;
  is_interpolated: boolean;
  /** Why `views` is null: the lake ends before that age, has no counts close enough to it, or the video was not open yet. */
  missing: 'not yet' | 'not measured' | 'around its premiere' | null;
}

export interface Row extends Omit<Video, 'published' | 'first_seen' | 'last_seen'> {
  published_at: string | null;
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

export interface Release extends Row {
  comparison: (Standing & { rank: number; rank_of: number }) | null;
  earlier: Row[];
  /** Each other act's latest release that was measured at that age, most views first. */
  others: Row[];
  forecast: (VideoPath & { marks: Record<MarkName, Expected | null> }) | null;
  next_milestone: Milestone | null;
}

const earlierCompared = 5;
/** How many of another act's latest releases are tried, for one that is old enough. */
const triedPerAct = 3;
const forecastDaysListed = 30;

export async function findVideo(catalog: Catalog, id: string): Promise<Video | undefined> {
  return (await catalog.find('video_id = $id', { id }))[0];
}

/** The latest official MV of the act with this name, or else its latest from any channel. */
export async function latestMv(catalog: Catalog, names: Dictionary, typed: string): Promise<Video> {
  if (!catalog.hasKinds)
    throw new PipelineError(
      'This lake is in format 1, which does not tell MVs from other videos. `pipeline run` migrates it.',
    );
  const exact = findAct(names, typed)?.key;
  const found = exact ? [exact] : searchActs(names, typed);
  if (found.length > 1) {
    const some = found.slice(0, 5).map((key) => displayName(names, key));
    throw new PipelineError(`"${typed}" fits ${found.length} acts, such as ${some.join(', ')}. Give more of the name.`);
  }
  const artist = found[0] ?? typed;
  const videos = await catalog.find('artist = $artist', { artist });
  const mvs = videos.filter((video) => video.kind === 'mv');
  const latest = mvs.find((video) => video.is_official) ?? mvs[0];
  if (latest) return latest;
  const name = displayName(names, artist);
  if (videos[0])
    throw new PipelineError(
      `No video of ${name} in the lake is an MV. For the latest upload, run \`pipeline release -- ${videos[0].video_id}\`.`,
    );
  throw new PipelineError(
    found[0] ? `The lake has no video of ${name}.` : `No act is called "${typed}". \`pipeline artists\` lists them.`,
  );
}

export function earlierThan(video: Video, releases: ReadonlyMap<string, Video[]>): Video[] {
  const own = releases.get(video.artist) ?? [];
  return own.filter(({ published }) => published! < (video.published ?? -Infinity)).slice(0, earlierCompared);
}

export function standingOf(video: Video, earlier: Video[], months: ReadonlyMap<string, Point[]>): Standing | null {
  const points = months.get(video.video_id) ?? [];
  const latest = points.findLast((point) => point.age <= firstMonth)?.age ?? firstMonth;
  const ages = [firstMonth, latest, 7 * dayMs, dayMs].filter(
    (age) => (viewsAt(points, age)?.views ?? 0) > maxWaitingViews,
  );
  const earlierAt = (age: number): number[] =>
    earlier.flatMap(({ video_id }) => viewsAt(months.get(video_id) ?? [], age)?.views ?? []);
  const age = ages.find((age) => earlierAt(age).length > 0) ?? ages[0];
  if (age === undefined) return null;
  const { views } = viewsAt(points, age)!;
  const known = earlierAt(age);
  const usual = known.length > 0 ? median(known) : null;
  return {
    age_days: age / dayMs,
    views,
    usual_views: usual === null ? null : Math.round(usual),
    usual_of: known.length,
    times_usual: usual ? views / usual : null,
  };
}

const byMark = <Value>(valueAt: (age: number) => Value): Record<MarkName, Value> =>
  Object.fromEntries(markNames.map((name) => [name, valueAt(markDays[name] * dayMs)])) as Record<MarkName, Value>;

export function rowOf(catalog: Catalog, video: Video, points: Point[] = [], ageDays?: number): Row {
  const { video_id, title, channel, artist, name, kind, is_official, is_generated, views, published } = video;
  const markAt = (age: number): Mark => {
    const reading = viewsAt(points, age);
    if (reading) return { ...reading, missing: null };
    if (isBeforePremiere(points, age)) return { views: null, is_interpolated: false, missing: 'around its premiere' };
    const isAhead = published !== null && published + age > catalog.lastFetchedAt!;
    return { views: null, is_interpolated: false, missing: isAhead ? 'not yet' : 'not measured' };
  };
  return {
    video_id,
    title,
    channel,
    artist,
    name,
    kind,
    is_official,
    is_generated,
    views,
    published_at: published === null ? null : new Date(published).toISOString(),
    last_seen: new Date(video.last_seen).toISOString(),
    marks: byMark(markAt),
    same_age: ageDays === undefined ? null : viewsAt(points, Math.round(ageDays * dayMs)),
  };
}

export async function releaseOf(catalog: Catalog, video: Video, path: VideoPath | undefined): Promise<Release> {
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
  const isMeasuredAtSameAge = ({ video_id }: Video): boolean =>
    viewsAt(months.get(video_id) ?? [], Math.round(standing!.age_days * dayMs)) !== null;
  const others = rivals
    .flatMap((videos) => videos.find(isMeasuredAtSameAge) ?? [])
    .map(row)
    .sort((a, b) => b.same_age!.views - a.same_age!.views);

  return {
    ...row(video),
    comparison: standing && {
      ...standing,
      rank: 1 + others.filter(({ same_age }) => same_age!.views > standing.views).length,
      rank_of: others.length + 1,
    },
    earlier: earlier.map(row),
    others,
    forecast: path
      ? {
          ...path,
          days: path.days.slice(0, forecastDaysListed),
          marks: byMark((age) => expectedAt(video, path.days, age)),
        }
      : null,
    next_milestone: milestoneOf(video.views, path?.days ?? []),
  };
}
