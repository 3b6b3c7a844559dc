// One video's forecast, day by day.
import type { Context } from '../../../engine/context.ts';
import { dayMs } from '../../../runtime/time.ts';
import { ageCurve } from '../silver/measuring.ts';
import { forecastVideos, prepareDay, type PreparedDay, type VideoForecast } from './forecaster.ts';
import { readSavedViews } from './report.ts';
import { dayName, openSource } from './source.ts';

export interface FutureDay {
  day: string;
  /** Gained on that day. */
  views: number;
  /** The view count at the end of the day, and its 80% range. */
  total: number;
  low: number;
  high: number;
}

export interface VideoPath {
  as_of: string;
  model: string;
  /** How many of the days are within a horizon that was tested. Later ones extend the same curve, with wider ranges. */
  tested_days: number;
  days: FutureDay[];
}

/** Undefined for a video that is not being measured, and before the lake's second day. */
export async function forecastVideo(context: Context, videoId: string, days: number): Promise<VideoPath | undefined> {
  const source = await openSource(context, { latestOnly: true });
  const prepared = await prepareDay(context.store, source, await readSavedViews(context.store), { alsoVideo: videoId });
  return prepared && (await pathsOf(prepared, [videoId], days)).get(videoId);
}

/** By id, for those that are being measured. */
export async function pathsOf(prepared: PreparedDay, ids: string[], days: number): Promise<Map<string, VideoPath>> {
  const { name, horizonDays } = prepared.forecaster;
  const shared = {
    as_of: dayName(prepared.day),
    model: name,
    tested_days: prepared.report ? Math.min(days, horizonDays) : 0,
  };
  const forecasts = await forecastVideos(prepared, 'video_id IN ($ids)', { ids });
  return new Map(forecasts.map((row) => [row.video.video_id, { ...shared, days: viewsByDay(row, horizonDays, days) }]));
}

/**
 * Spreads the horizon's views along the curve that videos follow as they age, and carries on for `days` days. Each of
 * the three totals adds up its own daily gains, so none can fall, and they keep their order.
 */
export function viewsByDay({ video, expected, low, high }: VideoForecast, horizon: number, days: number): FutureDay[] {
  const curve = (time: number): number => ageCurve(Math.max(0, time - video.published));
  const start = video.day_end;
  const horizonProgress = curve(start + horizon) - curve(start);
  const shareBetween = (from: number, until: number): number =>
    horizonProgress > 0 ? Math.max(0, curve(until) - curve(from)) / horizonProgress : 0;
  const bounds = [Math.min(low, expected), expected, Math.max(high, expected)];
  let totals = bounds.map(() => video.view_count ?? 0);
  return Array.from({ length: days }, (_, index) => {
    const end = start + index + 1;
    const share = shareBetween(index === 0 ? video.measured_until : end - 1, end);
    // An error in the pace grows with the distance, as the square root of it beyond the horizon.
    const widening = Math.sqrt(Math.max(1, (index + 1) / horizon)) - 1;
    totals = bounds.map((views, at) => totals[at]! + share * views * ((1 + views) / (1 + expected)) ** widening);
    const [lowest, total, highest] = totals.map(Math.round) as [number, number, number];
    return {
      day: dayName(video.day + 1 + index),
      views: Math.round(expected * shareBetween(end - 1, end)),
      total,
      low: lowest,
      high: highest,
    };
  });
}

export interface VideoAnswer {
  video_id: string;
  artist: string;
  name: string;
  /** These two are the latest known, also with --as-of. */
  title: string | null;
  kind: string | null;
  published_on: string | null;
  view_count: number | null;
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
  const { source } = prepared;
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
    published_on: video.published === 0 ? null : source.silver.calendar.dayOf(video.published * dayMs),
    view_count: video.view_count,
    expected_views: Math.round(expected),
    low,
    high,
  }));
}
