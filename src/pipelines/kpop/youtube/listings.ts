// Searches, charts and channels' uploads, for a fetch that keeps no place in them.
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { videosIn } from '../landing/replies.ts';
import type { Channel, ChannelList } from './channels.ts';
import { callsFor, pageSize, type Request, type YouTube } from './client.ts';
import { NoSuchChannelError, RequestError, SearchQuotaError } from './errors.ts';
import { fetchDefaults, type YouTubeOptions } from './options.ts';
import { askForCounts, checkBudget, isInPeriod, type Session, videoParts } from './session.ts';

/** One paged list of videos to read. */
export interface Listing {
  /** Also the start of each row's `post_id`. */
  kind: 'search' | 'uploads' | 'trending';
  /** What the user asked for, for messages. */
  label: string;
  limit: number;
  /** The first page. */
  request: Request;
  /** For a chart. */
  country?: string;
  /** An @handle, whose channel must be looked up to complete the request. */
  handle?: string;
  /** On a channel that acts share: which videos are wanted, and how many pages to search for them. */
  accepts?: Channel['accepts'];
  maxPages?: number;
}

/** An uploads playlist ends here, however many videos the channel has. */
export const playlistLimit = 20_000;

/** A channel `UC…` keeps its uploads in the playlist `UU…`. */
const uploadsOf = (channelId: string): string => `UU${channelId.slice(2)}`;

export function uploadsRequest(channelId: string, pageToken?: string): Request {
  const params = { part: ['snippet,contentDetails'], playlistId: uploadsOf(channelId), maxResults: pageSize };
  return { resource: 'playlistItems', params: { ...params, ...(pageToken && { pageToken }) } };
}

/** How far back a single fetch looks for an act on its own label's channel. On other shared channels it reads a page. */
const labelPages = 5;

/** With --watch, the acts' channels are not among these: it keeps its own place in each. */
export function listingsOf({ channels, acts }: ChannelList, options: YouTubeOptions): Listing[] {
  const given = new Map((options.channel ?? []).map((text) => [parseChannel(text), `channel ${text}`]));
  const ofActs = options.watch ? [] : channels.filter(({ id }) => !given.has(id));
  const countries = options.regionCode ?? [fetchDefaults.regionCode];
  return [
    ...(options.trending || (options.watch && !acts) ? countries.map((country) => chart(country, options)) : []),
    ...[...new Set(options.query)].flatMap((query) => countries.map((country) => search(query, country, options))),
    ...[...given].map(([channel, label]) => uploads(channel, label, options)),
    ...ofActs.map((channel) => uploadsOfActs(channel, options)),
  ];
}

function uploadsOfActs({ id, label, accepts, isPrimary }: Channel, options: YouTubeOptions): Listing {
  const listing = uploads(id, label, options);
  if (!accepts) return listing;
  return { ...listing, accepts, maxPages: isPrimary ? Math.max(labelPages, Math.ceil(listing.limit / pageSize)) : 1 };
}

function search(query: string, regionCode: string, options: YouTubeOptions): Listing {
  const { maxItems: limit = fetchDefaults.maxItems, publishedAfter, publishedBefore } = options;
  const time = (ms: number): string => new Date(ms).toISOString().replace('.000', '');
  const params = {
    part: ['snippet'],
    type: ['video'],
    q: query,
    maxResults: Math.min(pageSize, limit),
    regionCode,
    relevanceLanguage: options.relevanceLanguage ?? fetchDefaults.relevanceLanguage,
    ...(publishedAfter !== undefined && { publishedAfter: time(publishedAfter) }),
    ...(publishedBefore !== undefined && { publishedBefore: time(publishedBefore) }),
  };
  const where = (options.regionCode?.length ?? 1) > 1 ? ` in ${regionCode}` : '';
  return { kind: 'search', label: `search "${query}"${where}`, limit, request: { resource: 'search', params } };
}

function chart(regionCode: string, options: YouTubeOptions): Listing {
  const { quota = fetchDefaults.quota, watch } = options;
  // The charts are read first, and must leave a small quota to the watch list.
  const affordable = watch ? Math.ceil(quota / 10 / (options.regionCode?.length ?? 1)) * pageSize : Infinity;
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
  return {
    kind: 'trending',
    label: `${name} in ${regionCode}`,
    limit,
    country: regionCode,
    request: { resource: 'videos', params },
  };
}

function uploads(
  channel: string,
  label: string,
  { maxItems: limit = fetchDefaults.maxItems }: YouTubeOptions,
): Listing {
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

/** A list that keeps giving tokens but no new videos must not use up the quota. */
const maxPagesWithoutNewVideos = 5;

export async function readListings(session: Session, listings: Listing[]): Promise<void> {
  let canSearch = true;
  for (const listing of listings) {
    if (session.stop?.aborted) return;
    if (listing.kind === 'search' && !canSearch) continue;
    try {
      await readListing(session, listing);
    } catch (error) {
      if (error instanceof NoSuchChannelError && listing.accepts)
        session.context.log.debug(`${listing.label}: ${error.message}`);
      else if (error instanceof RequestError)
        session.failures.push(new PipelineError(`${listing.label}: ${error.message}`));
      else if (error instanceof SearchQuotaError) {
        session.failures.push(error);
        canSearch = false;
      } else throw error;
    }
  }
}

async function readListing(session: Session, listing: Listing): Promise<void> {
  const { context, youtube, options, sightings, uncounted } = session;
  const { kind, limit, country, handle, accepts, maxPages = Infinity } = listing;
  const source = { source: listing.label, videos: 0 };
  if (!accepts) session.sources.push(source);
  // A page is only worth its call if the counts of its videos can be paid for too.
  const pageCost = (): number =>
    1 + callsFor(uncounted.length + (kind === 'trending' ? 0 : Math.min(pageSize, limit - source.videos)));
  if (handle && !checkBudget(session, 1 + pageCost())) return;
  const params = { ...listing.request.params, ...(handle && { playlistId: await uploadsOfHandle(youtube, handle) }) };

  const listed = new Set<string>();
  let pageToken: string | undefined;
  let pagesWithoutNewVideos = 0;
  let entries = 0;
  for (let pages = 0; pages < maxPages && pagesWithoutNewVideos < maxPagesWithoutNewVideos; pages++) {
    if (!checkBudget(session, pageCost())) return;
    const page = await youtube.list({
      ...listing.request,
      params: { ...params, ...(pageToken && { pageToken }) },
    } as Request);
    const videos = videosIn(page.items);
    pagesWithoutNewVideos++;
    for (const facts of videos) {
      const id = facts.video_id;
      if (id === null || listed.has(id) || source.videos === limit) continue;
      listed.add(id);
      pagesWithoutNewVideos = 0;
      if (kind === 'uploads' && !isInPeriod(facts, options)) continue;
      if (accepts?.(facts) === false) continue;
      // Of the many channels that acts share, only those that gave something are reported.
      if (accepts && source.videos === 0) session.sources.push(source);
      source.videos++;
      if (!sightings.has(id)) {
        sightings.set(id, { kind, rank: source.videos, facts, fetchedAt: context.now() });
        if (kind !== 'trending') uncounted.push(id);
      }
      if (country) (sightings.get(id)!.places ??= []).push({ country, rank: source.videos });
    }
    await askForCounts(session, pageSize);
    // Uploads come newest first.
    const isPastPeriod = kind === 'uploads' && Date.parse(videos.at(-1)?.ts ?? '') < (options.publishedAfter ?? 0);
    pageToken = page.nextPageToken;
    entries += page.items.length;
    if (kind === 'uploads' && !pageToken && entries >= playlistLimit && source.videos < limit && !isPastPeriod)
      context.log.warn(
        `${listing.label}: YouTube lists only a channel's newest 20,000 uploads, so older ones are missing.`,
      );
    if (!pageToken || source.videos === limit || isPastPeriod || session.stop?.aborted) return;
  }
}

async function uploadsOfHandle(youtube: YouTube, handle: string): Promise<string> {
  const { items } = await youtube.list({ resource: 'channels', params: { part: ['id'], forHandle: handle } });
  const id = items[0]?.id;
  if (typeof id !== 'string') throw new RequestError('no channel has this handle. Check its spelling.');
  return uploadsOf(id);
}
