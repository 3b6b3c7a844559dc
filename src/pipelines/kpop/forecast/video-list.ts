import { forecastVideos, type PreparedDay } from './forecaster.ts';
import { dayName } from './source.ts';

export interface VideoAnswer {
  video_id: string;
  artist: string;
  name: string;
  /** These two are the latest known, also with --as-of. */
  title: string | null;
  kind: string | null;
  published_on: string | null;
  view_count: number | null;
  views_last_7d: number;
  expected_views: number;
  low: number;
  high: number;
}

/** A list up to this long is taken from the day's busiest videos alone. */
const maxShortList = 100;

/** From the most expected views down. */
export async function listVideos(
  prepared: PreparedDay,
  nameOf: (artist: string) => string,
  limit: number,
): Promise<VideoAnswer[]> {
  const { source, forecaster } = prepared;
  const videos = await forecastVideos(prepared, limit > maxShortList ? 'true' : 'place <= $busiest');
  const listed = videos.toSorted((a, b) => b.expected - a.expected).slice(0, limit);
  const rows = await source.engine.query<Pick<VideoAnswer, 'video_id' | 'title' | 'kind'>>(
    `SELECT video_id, title, kind FROM {{videos}} ${listed.length <= 1000 ? 'WHERE video_id IN ($ids)' : ''}`,
    { videos: source.silver.videos, ids: listed.map(({ video }) => video.video_id) },
  );
  const described = new Map(rows.map((row) => [row.video_id, row]));
  return listed.map(({ video, expected, low, high }) => ({
    video_id: video.video_id,
    artist: video.artist,
    name: nameOf(video.artist),
    title: described.get(video.video_id)?.title ?? null,
    kind: described.get(video.video_id)?.kind ?? null,
    published_on: video.published === 0 ? null : dayName(video.published),
    view_count: video.view_count,
    views_last_7d: Math.round((video.last_7d * 7) / forecaster.horizonDays),
    expected_views: Math.round(expected),
    low,
    high,
  }));
}
