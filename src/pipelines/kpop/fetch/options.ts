import { usageError } from '../../../runtime/errors.ts';
import type { ImportOptions } from '../import/flags.ts';
import type { YouTubeOptions } from '../youtube/options.ts';

export const defaultSampleRows = 64;

export interface SampleOptions {
  reservoirK?: number;
  seed?: number;
  sampleOnly?: boolean;
}

export interface FetchOptions extends YouTubeOptions, ImportOptions, SampleOptions {
  from?: string[];
  /** Generated rows in place of the API's. */
  mock?: boolean;
  dryRun?: boolean;
}

export function wantsApi({ query, channel, artist, trending, refresh, watch, releases, mock }: FetchOptions): boolean {
  return (
    !mock && Boolean(query?.length || channel?.length || artist?.length || trending || refresh || watch || releases)
  );
}

/** Whether the options name anything to fetch. */
export function wantsFetch(options: FetchOptions): boolean {
  return wantsApi(options) || Boolean(options.mock || options.from?.length);
}

export const nothingToFetch =
  'Say what to fetch: --query, --channel, --artist, --trending, --refresh or --from. Or give --watch.';

export function checkOptions(options: FetchOptions): void {
  const { query = [], channel = [], artist = [], publishedAfter, publishedBefore } = options;
  const follows = options.releases ? '--releases' : options.watch && '--watch';
  if (!wantsFetch(options)) throw usageError(nothingToFetch);
  if (options.mock && options.from?.length)
    throw usageError('--mock would mix generated rows with those of --from. Give one of them.');
  if (query.some((text) => text.trim() === '')) throw usageError('--query is empty. Give the words to search for.');
  if (follows && publishedBefore !== undefined)
    throw usageError(`${follows} follows new uploads, which --published-before would leave out. Give one of them.`);
  if (follows && options.sampleOnly)
    throw usageError(`${follows} lists each upload once, so --sample-only would lose the others. Give one of them.`);
  if (options.category !== undefined && !options.trending && !follows)
    throw usageError('--category only narrows the chart. Add --trending.');
  if (
    (publishedAfter ?? publishedBefore) !== undefined &&
    !follows &&
    query.length + channel.length + artist.length === 0
  )
    throw usageError('--published-after and --published-before only narrow --query, --channel and --artist.');
  if ((publishedAfter ?? -Infinity) > (publishedBefore ?? Infinity))
    throw usageError('--published-after is later than --published-before, so no video could match.');
}
