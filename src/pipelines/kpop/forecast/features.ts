import type { Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import { dayMs } from '../../../runtime/time.ts';
import type { Kind } from '../artists/kind.ts';
import { maxIntervalDays } from '../silver/measuring.ts';
import actFeaturesSql from './act-features.sql';
import { defineOrigins, lookbackDays, type Source, staleDays } from './source.ts';
import usualViewsSql from './usual-views.sql';
import videoFeaturesSql from './video-features.sql';

/** What the simple rules forecast: the rate of the last 1, 3 and 7 days, kept up over the horizon. */
export interface RecentViews {
  last_1d: number;
  last_3d: number;
  last_7d: number;
}

/** A measured video on one day. Times are days since 1970, and views are over the horizon. */
export interface VideoRow extends RecentViews {
  day: number;
  video_id: string;
  artist: string;
  /** The acts that it counts for, if not just `artist`. */
  counts_for: string[] | null;
  /** Among the day's videos: the new ones first, and then by their recent views. */
  place: number;
  /** At `measured_until`. */
  view_count: number | null;
  /** 0 where it is unknown. */
  published: number;
  measured_until: number;
  /** When the day ends, and the horizon begins. */
  day_end: number;
  age: number;
  /** Whether it is a song, which people come back to. False after its first week. */
  is_song: boolean;
  /** The last day's rate over the last week's, for the lake's typical old video. */
  shared_swing: number;
  /** The rate of the last 1, 2, 3 and 7 days, slowing with age. */
  decayed_1d: number;
  decayed_2d: number;
  decayed_3d: number;
  decayed_7d: number;
}

/** A named act on one day, measured or not. */
export interface ActRow extends RecentViews {
  day: number;
  artist: string;
  days_watched: number;
  measured_videos: number;
  /** Sums over its measured videos. */
  decayed_1d: number;
  decayed_7d: number;
  days_since_upload: number | null;
  /** Four weeks' gains on a chart; null in other lakes. */
  chart_28d: number | null;
  /** What new uploads would bring over the horizon, going by each of the last four weeks, the latest first. */
  upload_views: number[] | null;
  /** Of the teasers in the last 7 days that no MV has followed: the most views, and the latest time. */
  teaser_views: number | null;
  teaser_published: number | null;
  /** Of the latest MV in the last four weeks. */
  mv_published: number | null;
  /** Its four-week mean. Null on a chart, before the fourth week, and unless asked for. */
  usual_views: number | null;
}

/** How many videos a day go through the model and into `forecasts`. The rest are summed in SQL, to keep `run` quick. */
export const busiestVideos = 2000;
const teaserDays = 7;
const songKinds: Kind[] = ['mv', 'audio', 'cover', 'dance_practice'];
/** The lake's swing is told from at least this many videos, with this many views a day. */
const swingSample = { minSwingVideos: 20, minSwingViews: 15 };

export interface VideoFeatures {
  /** The parameters of this folder's SQL. */
  params: Params & { videoFeatures: Relation };
}

/** `alsoVideo` is included even if it names no act. */
export async function defineVideoFeatures(
  source: Source,
  days: number[],
  { horizon, alsoVideo }: { horizon: number; alsoVideo?: string },
): Promise<VideoFeatures> {
  // An interval that began within the horizon of a video's age can end up to `maxIntervalDays` later.
  const youngDays = Math.max(horizon, teaserDays) + 1 + maxIntervalDays;
  const firstDay = days[0] ?? 0;
  const params = {
    ...(await defineOrigins(source, days, horizon)),
    maxIntervalDays,
    // A day earlier, for the zones ahead of UTC.
    recentFrom: (firstDay - maxIntervalDays - 1) * dayMs,
    youngMs: youngDays * dayMs,
    publishedFrom: (firstDay - lookbackDays - youngDays) * dayMs,
    staleDays: staleDays(source.isChart),
    alsoVideo,
    busiest: busiestVideos,
    teaserDays,
    songKinds,
    ...swingSample,
  };
  const { relation } = await source.engine.materialize(videoFeaturesSql, params);
  return { params: { ...params, videoFeatures: relation } };
}

/** By day and act. */
export function readActs({ engine, isChart }: Source, params: Params, withUsualViews: boolean): Promise<ActRow[]> {
  const usualViews = withUsualViews && !isChart ? usualViewsSql : "SELECT 0 AS day, '' AS artist, NULL AS usual_views";
  return engine.query<ActRow>(actFeaturesSql, { ...params, usualViews });
}

/** By day and place. `where` is our own SQL. */
export function readVideos({ engine }: Source, params: Params, where: string): Promise<VideoRow[]> {
  return engine.query<VideoRow>(`SELECT * FROM {{videoFeatures}} WHERE ${where} ORDER BY day, place`, params);
}

export async function defineFeatures(
  source: Source,
  days: number[],
  { horizon, withUsualViews }: { horizon: number; withUsualViews: boolean },
): Promise<VideoFeatures & { acts: ActRow[] }> {
  const features = await defineVideoFeatures(source, days, { horizon });
  return { ...features, acts: await readActs(source, features.params, withUsualViews) };
}
