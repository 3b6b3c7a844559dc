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
}

export interface Call {
  resource: string;
  params: Record<string, string>;
}

/** A reply to send as it is, a connection to cut, or one to leave waiting. */
export type Reply = { status: number; body: unknown } | 'hang up' | 'silence';

export interface FakeYouTube {
  /** For the CLI. */
  env: { YT_API_KEY: string; YT_API_URL: string };
  videos: Video[];
  calls: Call[];
  /** What is left of the day's two quotas. */
  quota: { units: number; searches: number };
  /** The real API's pages can be shorter than asked for. */
  longestPage: number;
  /** Answers a call in place of the model, unless it returns undefined. */
  intercept?: (call: Call) => Reply | undefined;
  close(): Promise<void>;
}

export function apiError(status: number, reason: string, message = reason): Reply {
  return { status, body: { error: { code: status, message, errors: [{ reason, message }] } } };
}

/** The YouTube Data API's four list calls on a loopback port, with its paging, escaping, quotas and errors. */
export async function startYouTube(videos: Video[]): Promise<FakeYouTube> {
  const server = createServer((request, response) => {
    const url = new URL(request.url!, 'http://127.0.0.1');
    const call = { resource: url.pathname.replace('/youtube/v3/', ''), params: Object.fromEntries(url.searchParams) };
    fake.calls.push(call);
    const reply = fake.intercept?.(call) ?? answer(fake, call);
    if (reply === 'hang up') return void request.socket.destroy();
    if (reply === 'silence') return;
    const isPage = typeof reply.body === 'string';
    response.writeHead(reply.status, { 'content-type': isPage ? 'text/html' : 'application/json' });
    response.end(isPage ? reply.body : JSON.stringify(reply.body));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const fake: FakeYouTube = {
    env: { YT_API_KEY: 'test-key-51f0c2', YT_API_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },
    videos,
    calls: [],
    quota: { units: 10_000, searches: 100 },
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
  if (resource !== 'search' && fake.quota.units-- <= 0) return apiError(403, 'quotaExceeded');
  const ids = params.id?.split(',') ?? [];
  if (Number(params.maxResults) > 50 || ids.length > 50) return apiError(400, 'invalidParameter');

  const live = fake.videos.filter((video) => !video.isGone);
  const page = (items: object[]): Reply => {
    const start = Number(params.pageToken ?? 0);
    const end = start + Math.min(Number(params.maxResults ?? 5), fake.longestPage);
    const nextPageToken = end < items.length ? String(end) : undefined;
    return { status: 200, body: { nextPageToken, pageInfo: { totalResults: 1e6 }, items: items.slice(start, end) } };
  };
  switch (resource) {
    case 'search': {
      const found = live.filter(({ title }) => title.toLowerCase().includes(params.q!.toLowerCase()));
      const channel = { id: { kind: 'youtube#channel', channelId: 'UCfound' }, snippet: { title: params.q } };
      return page([channel, ...found.map(searchResult)]);
    }
    case 'videos': {
      const resourceOf = (video: Video): object =>
        videoResource(params.part?.includes('contentDetails') ? video : { ...video, duration: undefined });
      if (params.chart === 'mostPopular') return page(live.map(resourceOf));
      return { status: 200, body: { items: live.filter(({ id }) => ids.includes(id)).map(resourceOf) } };
    }
    case 'playlistItems': {
      const uploads = fake.videos.filter(({ channelId }) => `UU${channelId.slice(2)}` === params.playlistId);
      if (uploads.length === 0) return apiError(404, 'playlistNotFound');
      return page(uploads.sort((a, b) => b.publishedAt.localeCompare(a.publishedAt)).map(playlistItem));
    }
    case 'channels': {
      const id = `UC${params.forHandle!.slice(1)}`;
      const items = fake.videos.some(({ channelId }) => channelId === id) ? [{ id }] : undefined;
      return { status: 200, body: { kind: 'youtube#channelListResponse', items } };
    }
    default:
      return apiError(404, 'notFound');
  }
}

function snippetOf({ title, channelId, publishedAt }: Video): object {
  return { title, channelId, channelTitle: `Channel ${channelId}`, publishedAt };
}

export function searchResult(video: Video): object {
  const title = video.title.replaceAll('&', '&amp;').replaceAll("'", '&#39;').replaceAll('"', '&quot;');
  const id = { kind: 'youtube#video', videoId: video.id };
  return { kind: 'youtube#searchResult', id, snippet: snippetOf({ ...video, title }) };
}

export function videoResource(video: Video): object {
  const { id, statistics, duration } = video;
  return { kind: 'youtube#video', id, snippet: snippetOf(video), statistics, contentDetails: duration && { duration } };
}

export function playlistItem(video: Video): object {
  return {
    kind: 'youtube#playlistItem',
    id: `item-${video.id}`,
    snippet: {
      ...snippetOf({ ...video, title: video.isGone ? 'Private video' : video.title }),
      resourceId: { kind: 'youtube#video', videoId: video.id },
    },
    contentDetails: { videoId: video.id, videoPublishedAt: video.isGone ? undefined : video.publishedAt },
  };
}
