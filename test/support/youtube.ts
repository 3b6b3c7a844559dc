import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Video {
  id: string;
  title: string;
  channelId: string;
  publishedAt: string;
  /** Left out for a video whose counts are hidden. */
  statistics?: { viewCount?: string; likeCount?: string; commentCount?: string };
  /** As ISO 8601, such as PT3M42S. */
  duration?: string;
  /** Deleted or private: `videos.list` leaves it out, and its channel's playlist keeps a placeholder. */
  isGone?: boolean;
  /** Until it has `opened` it is listed as upcoming, with no views. `publishedAt` is then the time of listing. */
  premiere?: { due: string; opened?: string };
}

export interface Call {
  resource: string;
  params: Record<string, string>;
}

/** A reply to send as it is, a connection to cut, or one to leave waiting. */
export type Reply = { status: number; body: unknown; headers?: Record<string, string> } | 'hang up' | 'silence';

export interface FakeYouTube {
  /** For the CLI. */
  env: { YT_API_KEY: string; YT_API_URL: string };
  videos: Video[];
  calls: Call[];
  /** What is left of the day's three quotas. Without `stats`, that one has no end. */
  quota: { units: number; searches: number; stats?: number };
  /** Each country's chart, as video ids. Without it, every chart has every video. */
  charts?: Record<string, string[]>;
  /** By channel id, exact: the reply rounds them. Null is hidden, and a channel with videos has 1,000 by default. */
  subscribers: Record<string, number | null>;
  /** By channel id. Such a channel's videos are gone too. */
  channelFaults: Record<string, 'channelSuspended' | 'channelClosed' | 'channelNotFound'>;
  /** The time in each reply's Date. The real one by default. */
  clock?: string;
  /** Answers 429 for this long after the next call, as a per-minute limit does. */
  limitRate(ms: number): void;
  /** The real API's pages can be shorter than asked for. */
  longestPage: number;
  /** Answers a call in place of the model, unless it returns undefined. */
  intercept?: (call: Call) => Reply | undefined;
  close(): Promise<void>;
}

export function apiError(status: number, reason: string, message = reason): Reply {
  return { status, body: { error: { code: status, message, errors: [{ reason, message }] } } };
}

/** The YouTube Data API's four list calls and batchGetStats on a loopback port, with its paging, escaping, quotas and errors. */
export async function startYouTube(videos: Video[]): Promise<FakeYouTube> {
  let rateLimit: { ms: number; since?: number } | undefined;
  function limited(): Reply | undefined {
    if (!rateLimit || Date.now() - (rateLimit.since ??= Date.now()) >= rateLimit.ms) return undefined;
    return apiError(429, 'rateLimitExceeded', "Quota exceeded for limit 'Queries per minute'.");
  }
  const server = createServer((request, response) => {
    const url = new URL(request.url!, 'http://127.0.0.1');
    const call = { resource: url.pathname.replace('/youtube/v3/', ''), params: Object.fromEntries(url.searchParams) };
    fake.calls.push(call);
    const reply = fake.intercept?.(call) ?? limited() ?? answer(fake, call);
    if (reply === 'hang up') return void request.socket.destroy();
    if (reply === 'silence') return;
    const isPage = typeof reply.body === 'string';
    response.writeHead(reply.status, {
      'content-type': isPage ? 'text/html' : 'application/json',
      ...(fake.clock && { date: new Date(fake.clock).toUTCString() }),
      ...reply.headers,
    });
    response.end(isPage ? reply.body : JSON.stringify(reply.body));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const fake: FakeYouTube = {
    env: { YT_API_KEY: 'test-key-51f0c2', YT_API_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },
    videos,
    calls: [],
    quota: { units: 10_000, searches: 100, stats: 10_000 },
    subscribers: {},
    channelFaults: {},
    limitRate: (ms) => void (rateLimit = { ms }),
    longestPage: 50,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
  return fake;
}

function answer(fake: FakeYouTube, { resource, params }: Call): Reply {
  if (params.key !== fake.env.YT_API_KEY)
    return apiError(400, 'badRequest', 'API key not valid. Please pass a valid API key.');
  if (resource === 'search' && fake.quota.searches-- <= 0)
    return apiError(429, 'rateLimitExceeded', "Quota exceeded for limit 'Search Queries per day'.");
  if (resource === 'videos:batchGetStats') {
    if (fake.quota.stats !== undefined && fake.quota.stats-- <= 0) return apiError(403, 'quotaExceeded');
  } else if (resource !== 'search' && fake.quota.units-- <= 0) return apiError(403, 'quotaExceeded');
  const ids = params.id?.split(',') ?? [];
  if (Number(params.maxResults) > 50 || ids.length > 50) return apiError(400, 'invalidParameter');

  const live = fake.videos.filter((video) => !video.isGone && !fake.channelFaults[video.channelId]);
  const wanted = new Set(ids);
  const asked = live.filter(({ id }) => wanted.has(id));
  const page = <Item>(items: Item[], describe = (item: Item): unknown => item): Reply => {
    const start = Number(params.pageToken ?? 0);
    const end = start + Math.min(Number(params.maxResults ?? 5), fake.longestPage);
    const nextPageToken = end < items.length ? String(end) : undefined;
    return {
      status: 200,
      body: {
        nextPageToken,
        pageInfo: { totalResults: 1e6 },
        items: items.slice(start, end).map((item) => describe(item)),
      },
    };
  };
  switch (resource) {
    case 'search': {
      const found = live.filter(({ title }) => title.toLowerCase().includes(params.q!.toLowerCase()));
      const channel = { id: { kind: 'youtube#channel', channelId: 'UCfound' }, snippet: { title: params.q } };
      return page([channel, ...found.map(searchResult)]);
    }
    case 'videos': {
      const resourceOf = (video: Video): object => ({
        ...videoResource(params.part?.includes('contentDetails') ? video : { ...video, duration: undefined }),
        ...(!params.part?.includes('liveStreamingDetails') && { liveStreamingDetails: undefined }),
      });
      if (params.chart !== 'mostPopular') return { status: 200, body: { items: asked.map(resourceOf) } };
      if (!fake.charts) return page(live.map(resourceOf));
      const chart = fake.charts[params.regionCode!];
      if (!chart) return apiError(400, 'videoChartNotFound');
      return page(chart.flatMap((id) => live.filter((video) => video.id === id)).map(resourceOf));
    }
    case 'videos:batchGetStats': {
      const items = asked.map((video) => ({
        ...{ kind: 'youtube#videoStats', id: video.id, statistics: statisticsOf(video) },
        snippet: { publishTime: publishTimeOf(video) },
      }));
      return { status: 200, body: { kind: 'youtube#batchGetStatsResponse', ...(items.length > 0 && { items }) } };
    }
    case 'playlistItems': {
      const channel = `UC${params.playlistId!.slice(2)}`;
      if (fake.channelFaults[channel]) return apiError(403, fake.channelFaults[channel]);
      const uploads = fake.videos.filter(({ channelId }) => channelId === channel);
      if (uploads.length === 0) return apiError(404, 'playlistNotFound');
      uploads.sort((a, b) => (publishTimeOf(a) < publishTimeOf(b) ? 1 : publishTimeOf(a) > publishTimeOf(b) ? -1 : 0));
      return page(uploads.slice(0, 20_000), playlistItem);
    }
    case 'channels': {
      const items = (params.forHandle ? [`UC${params.forHandle.slice(1)}`] : ids)
        .filter((id) => id in fake.subscribers || live.some(({ channelId }) => channelId === id))
        .map((id) => ({ id, statistics: subscribersOf(id in fake.subscribers ? fake.subscribers[id]! : 1000) }));
      return { status: 200, body: { kind: 'youtube#channelListResponse', ...(items.length > 0 && { items }) } };
    }
    default:
      return apiError(404, 'notFound');
  }
}

function subscribersOf(exact: number | null): object {
  if (exact === null) return { hiddenSubscriberCount: true };
  const step = 10 ** Math.max(0, String(exact).length - 3);
  return { subscriberCount: String(exact - (exact % step)), hiddenSubscriberCount: false };
}

const isWaiting = ({ premiere }: Video): boolean => premiere !== undefined && premiere.opened === undefined;
const publishTimeOf = (video: Video): string => video.premiere?.opened ?? video.publishedAt;
const statisticsOf = (video: Video): Video['statistics'] =>
  isWaiting(video) ? { ...video.statistics, viewCount: undefined } : video.statistics;

function snippetOf(video: Video): object {
  const { title, channelId } = video;
  const snippet = { title, channelId, channelTitle: `Channel ${channelId}`, publishedAt: publishTimeOf(video) };
  return isWaiting(video) ? { ...snippet, liveBroadcastContent: 'upcoming' } : snippet;
}

export function searchResult(video: Video): object {
  const title = video.title.replaceAll('&', '&amp;').replaceAll("'", '&#39;').replaceAll('"', '&quot;');
  const id = { kind: 'youtube#video', videoId: video.id };
  return { kind: 'youtube#searchResult', id, snippet: snippetOf({ ...video, title }) };
}

export function videoResource(video: Video): object {
  const { id, duration, premiere } = video;
  return {
    ...{ kind: 'youtube#video', id, snippet: snippetOf(video), statistics: statisticsOf(video) },
    contentDetails: duration && { duration },
    liveStreamingDetails: premiere && { scheduledStartTime: premiere.due, actualStartTime: premiere.opened },
  };
}

export function playlistItem(video: Video): object {
  return {
    kind: 'youtube#playlistItem',
    id: `item-${video.id}`,
    snippet: {
      ...snippetOf({ ...video, title: video.isGone ? 'Private video' : video.title }),
      resourceId: { kind: 'youtube#video', videoId: video.id },
    },
    contentDetails: { videoId: video.id, videoPublishedAt: video.isGone ? undefined : publishTimeOf(video) },
  };
}
