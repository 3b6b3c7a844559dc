import type { InputOptions } from '../../../input/spec.ts';

export const fetchDefaults = {
  maxItems: 50,
  /** The length of YouTube's most-popular chart. */
  chartItems: 200,
  /** YouTube's id of the category Music. */
  musicCategory: '10',
  reservoirK: 64,
  regionCode: 'KR',
  relevanceLanguage: 'ko',
  /** A tenth of a key's daily units. */
  quota: 1000,
} as const;

export interface ImportOptions extends InputOptions {
  /** For rows with no fetch time of their own, in milliseconds since 1970. */
  fetchedAt?: number;
  /** Whether a row has a video's counts so far, or those of its day alone. */
  counts?: 'totals' | 'daily';
}

export interface FetchOptions extends ImportOptions {
  from?: string[];
  /** Generated rows in place of the API's. */
  mock?: boolean;
  query?: string[];
  channel?: string[];
  artist?: string[];
  trending?: boolean;
  refresh?: boolean;
  /** Follow the acts in `artist`, or K-POP as a whole: new uploads, back catalogues and a refresh. */
  watch?: boolean;
  /** The chart's video category, by YouTube's id. */
  category?: string;
  /** For each query, channel and chart. */
  maxItems?: number;
  regionCode?: string;
  relevanceLanguage?: string;
  /** Milliseconds since 1970. */
  publishedAfter?: number;
  publishedBefore?: number;
  /** The most API calls that this command may make. */
  quota?: number;
  dryRun?: boolean;
  reservoirK?: number;
  seed?: number;
  sampleOnly?: boolean;
  /** A file that extends the artist dictionary, for `artist`. */
  artists?: string;
}

export function wantsApi({ query, channel, artist, trending, refresh, watch, mock }: FetchOptions): boolean {
  return !mock && Boolean(query?.length || channel?.length || artist?.length || trending || refresh || watch);
}

/** Whether the options name anything to fetch. */
export function wantsFetch(options: FetchOptions): boolean {
  return wantsApi(options) || Boolean(options.mock || options.from?.length);
}
