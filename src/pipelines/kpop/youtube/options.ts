import type { InputOptions } from '../../../input/spec.ts';
import { usageError } from '../../../runtime/errors.ts';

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

export const nothingToFetch =
  'Say what to fetch: --query, --channel, --artist, --trending, --refresh or --from. Or give --watch.';

export function checkOptions(options: FetchOptions): void {
  const { query = [], channel = [], artist = [], publishedAfter, publishedBefore } = options;
  if (!wantsFetch(options)) throw usageError(nothingToFetch);
  if (options.mock && options.from?.length)
    throw usageError('--mock would mix generated rows with those of --from. Give one of them.');
  if (query.some((text) => text.trim() === '')) throw usageError('--query is empty. Give the words to search for.');
  if (options.watch && publishedBefore !== undefined)
    throw usageError('--watch follows new uploads, which --published-before would leave out. Give one of them.');
  if (options.watch && options.sampleOnly)
    throw usageError('--watch lists each upload once, so --sample-only would lose the others. Give one of them.');
  if (options.category !== undefined && !options.trending && !options.watch)
    throw usageError('--category only narrows the chart. Add --trending.');
  if (
    (publishedAfter ?? publishedBefore) !== undefined &&
    !options.watch &&
    query.length + channel.length + artist.length === 0
  )
    throw usageError('--published-after and --published-before only narrow --query, --channel and --artist.');
  if ((publishedAfter ?? -Infinity) > (publishedBefore ?? Infinity))
    throw usageError('--published-after is later than --published-before, so no video could match.');
}
