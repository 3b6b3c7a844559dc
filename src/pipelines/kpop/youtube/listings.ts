import { usageError } from '../../../runtime/errors.ts';
import type { Channel, ChannelList } from './channels.ts';
import { pageSize, type Request } from './client.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';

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
  /** On a channel that acts share: which videos are wanted, and how many pages to search for them. */
  accepts?: Channel['accepts'];
  maxPages?: number;
}

export const videoParts = ['snippet,statistics,contentDetails'];

/** A channel `UC…` keeps its uploads in the playlist `UU…`. */
export const uploadsOf = (channelId: string): string => `UU${channelId.slice(2)}`;

export function uploadsRequest(channelId: string, pageToken?: string): Request {
  const params = { part: ['snippet,contentDetails'], playlistId: uploadsOf(channelId), maxResults: pageSize };
  return { resource: 'playlistItems', params: { ...params, ...(pageToken && { pageToken }) } };
}

/** How far back a single fetch looks for an act on its own label's channel. On other shared channels it reads a page. */
const labelPages = 5;

/** With --watch, the acts' channels are not among these: it keeps its own place in each. */
export function listingsOf({ channels, acts }: ChannelList, options: FetchOptions): Listing[] {
  const given = new Map((options.channel ?? []).map((text) => [parseChannel(text), `channel ${text}`]));
  const ofActs = options.watch ? [] : channels.filter(({ id }) => !given.has(id));
  return [
    ...(options.trending || (options.watch && !acts) ? [chart(options)] : []),
    ...[...new Set(options.query)].map((query) => search(query, options)),
    ...[...given].map(([channel, label]) => uploads(channel, label, options)),
    ...ofActs.map((channel) => uploadsOfActs(channel, options)),
  ];
}

function uploadsOfActs({ id, label, accepts, isPrimary }: Channel, options: FetchOptions): Listing {
  const listing = uploads(id, label, options);
  if (!accepts) return listing;
  return { ...listing, accepts, maxPages: isPrimary ? Math.max(labelPages, Math.ceil(listing.limit / pageSize)) : 1 };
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

function chart(options: FetchOptions): Listing {
  const { regionCode = fetchDefaults.regionCode, quota = fetchDefaults.quota, watch } = options;
  // The chart is read first, and must leave a small quota to the watch list.
  const affordable = watch ? Math.ceil(quota / 10) * pageSize : Infinity;
  const limit = options.maxItems ?? Math.min(fetchDefaults.chartItems, affordable);
  const category = options.category ?? (watch ? fetchDefaults.musicCategory : '0');
  const params = {
    part: videoParts,
    chart: 'mostPopular',
    regionCode,
    maxResults: Math.min(pageSize, limit),
    ...(category !== '0' && { videoCategoryId: category }),
  };
  const name = { 0: 'trending', [fetchDefaults.musicCategory]: 'trending music' }[category] ?? `category ${category}`;
  return { kind: 'trending', label: `${name} in ${regionCode}`, limit, request: { resource: 'videos', params } };
}

function uploads(channel: string, label: string, { maxItems: limit = fetchDefaults.maxItems }: FetchOptions): Listing {
  const handle = channel.startsWith('@') ? channel : undefined;
  return { kind: 'uploads', label, limit, handle, request: uploadsRequest(channel) };
}

/** The id or @handle in what a user pastes, which may be the channel's URL. */
function parseChannel(text: string): string {
  const [, channel] = /^(?:.*youtube\.com\/(?:channel\/)?)?(UC[\w-]+|@[^\s/?]+)(?:[/?].*)?$/.exec(text.trim()) ?? [];
  if (!channel) throw usageError(`--channel "${text}" is not a channel. Give its id (UC…), its @handle or its URL.`);
  // A browser's address bar escapes the Hangul in a handle.
  return new URLSearchParams(`channel=${channel}`).get('channel')!;
}
