// A release's first days hour by hour, beside the act's last release and its rivals' at the same age.
import { median } from '../../../ml/quantile/quantile.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { offsetAt } from '../../../runtime/time-zone.ts';
import type { Catalog, Video } from './catalog.ts';
import { likesAt, type Point, type Reading, viewsAt } from './curve.ts';
import { earlierThan } from './release.ts';

export interface Hour {
  /** Whole hours since the release. */
  hour: number;
  /** When that hour ends, with the offset of the lake's zone. */
  time: string;
  views: number | null;
  /** Null where either end is unknown, or YouTube took views away. */
  gain: number | null;
  likes: number | null;
  is_interpolated: boolean;
  /** The views of each of `compared` at the same age. */
  compared: (Reading | null)[];
}

export interface Compared extends Pick<Video, 'video_id' | 'title' | 'artist' | 'name'> {
  role: 'last release' | 'rival';
}

export interface Hourly {
  hours: Hour[];
  compared: Compared[];
  /** The longest and the median time between two of the video's counts in those hours. */
  longest_gap_hours: number | null;
  typical_gap_hours: number | null;
}

/** What `run --releases` follows. */
export const followedHours = 72;
/** Between counts further apart than this, the hours are more the curve's than the video's. */
export const maxHourlyGapHours = 3;
const maxTried = 10;

/** The first of `videos` whose first day was measured. */
async function firstMeasured(catalog: Catalog, videos: Video[]): Promise<Video | undefined> {
  const months = await catalog.firstMonths(videos);
  return videos.find(({ video_id }) => [hourMs, dayMs].some((age) => viewsAt(months.get(video_id) ?? [], age)));
}

/** An act's latest release of the video's kind, or else its latest MV, that can stand beside the video. */
export async function rivalOf(catalog: Catalog, video: Video, artist: string): Promise<Video | undefined> {
  const lists = [await catalog.releases(video.kind, video.is_official), await catalog.releases('mv', true)];
  const videos = lists.flatMap((byAct) => byAct.get(artist) ?? []).filter((one) => one.video_id !== video.video_id);
  return firstMeasured(catalog, videos.slice(0, maxTried));
}

export async function hourlyOf(catalog: Catalog, video: Video, rivals: Video[]): Promise<Hourly> {
  const last = await firstMeasured(catalog, earlierThan(video, await catalog.releases(video.kind, video.is_official)));
  const beside = [...(last ? [last] : []), ...rivals.filter(({ video_id }) => video_id !== last?.video_id)];
  const months = await catalog.firstMonths([video, ...beside]);
  const pointsOf = ({ video_id }: Video): Point[] => months.get(video_id) ?? [];
  const points = video.is_waiting ? [] : pointsOf(video);
  const hourCount = Math.min(followedHours, Math.floor((points.at(-1)?.age ?? 0) / hourMs));

  const all = Array.from({ length: hourCount }, (_, at): Hour => {
    const age = (at + 1) * hourMs;
    const reading = viewsAt(points, age);
    const before = at === 0 ? 0 : viewsAt(points, age - hourMs)?.views;
    return {
      hour: at + 1,
      time: zonedTime(video.published! + age, catalog.calendar.zone),
      views: reading?.views ?? null,
      gain: reading && before !== undefined && reading.views >= before ? reading.views - before : null,
      likes: likesAt(points, age),
      is_interpolated: reading?.is_interpolated ?? false,
      compared: beside.map((other) => viewsAt(pointsOf(other), age)),
    };
  });
  const hours = all.some(({ views }) => views !== null) ? all : [];
  const gaps = points
    .map((point, at) => [points[at - 1]?.age ?? 0, point.age] as const)
    .filter(([from]) => from < hours.length * hourMs)
    .map(([from, to]) => (to - from) / hourMs);
  return {
    hours,
    compared: beside.map((other) => ({
      video_id: other.video_id,
      title: other.title,
      artist: other.artist,
      name: other.name,
      role: other === last ? 'last release' : 'rival',
    })),
    longest_gap_hours: gaps.length > 0 ? Math.max(...gaps) : null,
    typical_gap_hours: gaps.length > 0 ? median(gaps) : null,
  };
}

/** As in 2026-03-12T14:00:00+09:00. */
function zonedTime(instant: number, zone: string): string {
  const offset = offsetAt(zone, instant);
  const size = new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return `${new Date(instant + offset).toISOString().slice(0, 19)}${offset < 0 ? '-' : '+'}${size}`;
}
