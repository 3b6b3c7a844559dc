import type { Context } from '../../../engine/context.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { findAct, loadArtists } from '../artists/dictionary.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';
import { pageSize, type Request } from './youtube.ts';

/** One paged list of videos to read. */
export interface Listing {
  /** Also the start of each row's `post_id`. */
  kind: 'search' | 'uploads' | 'trending';
  /** What the user asked for, for messages. */
  label: string;
  limit: number;
  /** The first page. */
  request: Request;
  /** An @handle, whose channel must be looked up to complete the request. */
  handle?: string;
}

export const videoParts = ['snippet,statistics,contentDetails'];

/** A channel `UC…` keeps its uploads in the playlist `UU…`. */
export const uploadsOf = (channelId: string): string => `UU${channelId.slice(2)}`;

export async function listingsOf(context: Context, options: FetchOptions): Promise<Listing[]> {
  const channels = new Map([
    ...(options.channel ?? []).map((text) => [parseChannel(text), `channel ${text}`] as const),
    ...(await channelsOfArtists(context, options)),
  ]);
  return [
    ...(options.trending ? [chart(options)] : []),
    ...[...new Set(options.query)].map((query) => search(query, options)),
    ...[...channels].map(([channel, label]) => uploads(channel, label, options)),
  ];
}

function search(query: string, options: FetchOptions): Listing {
  const { maxItems: limit = fetchDefaults.maxItems, publishedAfter, publishedBefore } = options;
  const time = (ms: number): string => new Date(ms).toISOString().replace('.000', '');
  const params = {
    part: ['snippet'],
    type: ['video'],
    q: query,
    maxResults: Math.min(pageSize, limit),
    regionCode: options.regionCode ?? fetchDefaults.regionCode,
    relevanceLanguage: options.relevanceLanguage ?? fetchDefaults.relevanceLanguage,
    ...(publishedAfter !== undefined && { publishedAfter: time(publishedAfter) }),
    ...(publishedBefore !== undefined && { publishedBefore: time(publishedBefore) }),
  };
  return { kind: 'search', label: `search "${query}"`, limit, request: { resource: 'search', params } };
}

function chart({
  maxItems: limit = fetchDefaults.chartItems,
  regionCode = fetchDefaults.regionCode,
}: FetchOptions): Listing {
  const params = { part: videoParts, chart: 'mostPopular', regionCode, maxResults: Math.min(pageSize, limit) };
  return { kind: 'trending', label: `trending in ${regionCode}`, limit, request: { resource: 'videos', params } };
}

function uploads(channel: string, label: string, { maxItems: limit = fetchDefaults.maxItems }: FetchOptions): Listing {
  const handle = channel.startsWith('@') ? channel : undefined;
  const params = { part: ['snippet,contentDetails'], playlistId: handle ?? uploadsOf(channel), maxResults: pageSize };
  return { kind: 'uploads', label, limit, handle, request: { resource: 'playlistItems', params } };
}

/** The id or @handle in what a user pastes, which may be the channel's URL. */
function parseChannel(text: string): string {
  const [, channel] = /^(?:.*youtube\.com\/(?:channel\/)?)?(UC[\w-]+|@[^\s/?]+)(?:[/?].*)?$/.exec(text.trim()) ?? [];
  if (!channel) throw usageError(`--channel "${text}" is not a channel. Give its id (UC…), its @handle or its URL.`);
  // A browser's address bar escapes the Hangul in a handle.
  return new URLSearchParams(`channel=${channel}`).get('channel')!;
}

async function channelsOfArtists(context: Context, options: FetchOptions): Promise<[id: string, label: string][]> {
  if (!options.artist?.length) return [];
  const dictionary = await loadArtists(context, options.artists);
  return options.artist.flatMap((name) => {
    const act = findAct(dictionary, name);
    if (!act)
      throw usageError(`No act is called "${name}". \`pipeline artists\` lists them, and --artists FILE adds more.`);
    if (act.channels.length === 0)
      throw new PipelineError(
        `No channel of ${act.key} is known. Give it with --channel ID or in --artists FILE, or search with --query.`,
      );
    return act.channels.map((id): [string, string] => [id, `${act.key} (${id})`]);
  });
}
