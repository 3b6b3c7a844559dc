export const fetchDefaults = {
  maxItems: 50,
  /** The length of YouTube's most-popular chart. */
  chartItems: 200,
  /** YouTube's id of the category Music. */
  musicCategory: '10',
  regionCode: 'KR',
  relevanceLanguage: 'ko',
  /** A tenth of a key's daily units. */
  quota: 1000,
  /** The most that a run with --releases spends. 24 of them leave 4,000 of a key's daily units. */
  hourlyQuota: 250,
  /** Of the 10,000 daily calls of `videos.batchGetStats`. The rest are for hourly runs. */
  statsQuota: 8000,
} as const;

/** What to ask YouTube for. */
export interface YouTubeOptions {
  query?: string[];
  channel?: string[];
  artist?: string[];
  trending?: boolean;
  refresh?: boolean;
  /** Follow the acts in `artist`, or K-POP as a whole: new uploads, back catalogues and a refresh. */
  watch?: boolean;
  /** The hourly part of `watch`: new uploads, videos in their first days, and premieres about to open. */
  releases?: boolean;
  /** The chart's video category, by YouTube's id. */
  category?: string;
  /** For each query, channel and chart. */
  maxItems?: number;
  regionCode?: string[];
  relevanceLanguage?: string;
  /** Milliseconds since 1970. */
  publishedAfter?: number;
  publishedBefore?: number;
  /** The most calls that this command may make, apart from those of `videos.batchGetStats`. */
  quota?: number;
  statsQuota?: number;
  /** A file that extends the artist dictionary, for `artist`. */
  artists?: string;
}

/** The most calls that a command may make on each of a key's two large quotas. */
export interface Budget {
  /** Units and searches. */
  calls: number;
  stats: number;
}

export function budgetOf({ quota, statsQuota, releases }: YouTubeOptions): Budget {
  return {
    calls: Math.min(quota ?? fetchDefaults.quota, releases ? fetchDefaults.hourlyQuota : Infinity),
    stats: statsQuota ?? fetchDefaults.statsQuota,
  };
}
