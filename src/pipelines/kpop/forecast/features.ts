import type { Params } from '../../../engine/sql.ts';
import { dayMs } from '../../../runtime/time.ts';
import actFeaturesSql from './act-features.sql';
import { defineOrigins, lookbackDays, recentDays, type Source, staleDays } from './source.ts';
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
  /** Among the day's videos: the new ones first, and then by their recent views. */
  place: number;
  /** At `measured_until`. */
  view_count: number | null;
  /** 0 where it is unknown. */
  published: number;
  measured_until: number;
  age: number;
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
  /** Sums over its measured videos: all of them, and those that are not among the day's busiest. */
  decayed_1d: number;
  quiet_1d: number;
  quiet_7d: number;
  days_since_upload: number | null;
  /** Four weeks' gains on a chart; null in other lakes. */
  chart_28d: number | null;
  /** What new uploads would bring over the horizon, going by each of the last four weeks, the latest first. */
  upload_views: number[] | null;
  /** Of the teasers in the last 7 days that no MV has followed: the most views, and the latest time. */
  teaser_views: number | null;
  teaser_published: number | null;
  /** Of an MV in the last 7 days. */
  mv_published: number | null;
  /** Its four-week mean. Null on a chart, before the fourth week, and unless asked for. */
  usual_views: number | null;
}

/** How many videos a day go through the model and into `forecasts`. The rest are summed in SQL, to keep `run` quick. */
export const busiestVideos = 2000;
const teaserDays = 7;

export interface FeatureOptions {
  horizon: number;
  withUsualViews: boolean;
  /** A video to include even though it names no act. */
  alsoVideo?: string;
}

export interface DefinedFeatures {
  /** The parameters of the SQL, with the relation `videoFeatures`. */
  params: Params;
  videoCount: number;
  acts: ActRow[];
}

export async function defineFeatures(
  source: Source,
  days: number[],
  options: FeatureOptions,
): Promise<DefinedFeatures> {
  const videoFeatures = 'forecast_video_features';
  // An interval that began within the horizon of a video's age can end up to `recentDays` later.
  const youngDays = Math.max(options.horizon, teaserDays) + 1 + recentDays;
  const params = {
    ...(await defineOrigins(source, days, options.horizon)),
    videoFeatures,
    recentDays,
    recentFrom: ((days[0] ?? 0) - recentDays) * dayMs,
    youngMs: youngDays * dayMs,
    publishedFrom: ((days[0] ?? 0) - lookbackDays - youngDays) * dayMs,
    staleDays: staleDays(source.isChart),
    alsoVideo: options.alsoVideo,
    busiest: busiestVideos,
    teaserDays,
    usualViews:
      options.withUsualViews && !source.isChart ? usualViewsSql : "SELECT 0 AS day, '' AS artist, NULL AS usual_views",
  };
  const { rows: videoCount } = await source.engine.materialize(videoFeatures, videoFeaturesSql, params);
  return { params, videoCount, acts: await source.engine.query<ActRow>(actFeaturesSql, params) };
}

/** By day and place. `where` is our own SQL. */
export function readVideos({ engine }: Source, params: Params, where: string): Promise<VideoRow[]> {
  return engine.query<VideoRow>(`SELECT * FROM {{videoFeatures}} WHERE ${where} ORDER BY day, place`, params);
}
