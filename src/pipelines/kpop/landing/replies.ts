import type { youtube_v3 } from '@googleapis/youtube';
import { PipelineError } from '../../../runtime/errors.ts';
import { isObject } from '../../../runtime/json.ts';
import { unescapeHtml } from '../artists/text.ts';

/** An item of any of the calls that we make. */
export interface Item {
  kind?: string | null;
  id?: string | youtube_v3.Schema$ResourceId | null;
  snippet?: youtube_v3.Schema$VideoSnippet &
    youtube_v3.Schema$PlaylistItemSnippet &
    youtube_v3.Schema$VideoStatsSnippet;
  contentDetails?: youtube_v3.Schema$PlaylistItemContentDetails & youtube_v3.Schema$VideoContentDetails;
  statistics?: youtube_v3.Schema$VideoStatistics & youtube_v3.Schema$ChannelStatistics;
  liveStreamingDetails?: youtube_v3.Schema$VideoLiveStreamingDetails;
}

/** What an item says about a video, under the landing names and as YouTube spells the values. */
export type VideoFacts = Record<
  | 'video_id'
  | 'text'
  | 'ts'
  | 'author_id'
  | 'channel_title'
  | 'lang'
  | 'view_count'
  | 'like_count'
  | 'comment_count'
  | 'due_at'
  | 'opened_at',
  string | null
>;

/** `video_id` is null for an item that is no video, such as a channel among search results. */
function factsOf({ kind, id, snippet, contentDetails, statistics, liveStreamingDetails: premiere }: Item): VideoFacts {
  const isSearchResult = typeof id === 'object' && id !== null;
  const ownId = isSearchResult ? id.videoId : /^youtube#video(Stats?)?$/.test(kind ?? 'youtube#video') ? id : null;
  const openedAt = premiere?.actualStartTime ?? null;
  const isWaiting = snippet?.liveBroadcastContent === 'upcoming' && openedAt === null;
  // Only search.list escapes HTML, as in `Girls&#39; Generation`.
  const plain = (text?: string | null): string | null => (text && isSearchResult ? unescapeHtml(text) : (text ?? null));
  return {
    video_id: contentDetails?.videoId ?? snippet?.resourceId?.videoId ?? ownId ?? null,
    text: plain(snippet?.title),
    // A playlist item's own time and channel are those of its addition to the list.
    ts: openedAt ?? contentDetails?.videoPublishedAt ?? snippet?.publishedAt ?? snippet?.publishTime ?? null,
    author_id: snippet?.videoOwnerChannelId ?? snippet?.channelId ?? null,
    channel_title: plain(snippet?.videoOwnerChannelTitle ?? snippet?.channelTitle),
    lang: snippet?.defaultAudioLanguage ?? snippet?.defaultLanguage ?? null,
    view_count: isWaiting ? '0' : (statistics?.viewCount ?? null),
    like_count: statistics?.likeCount ?? null,
    comment_count: statistics?.commentCount ?? null,
    due_at: isWaiting || openedAt ? (premiere?.scheduledStartTime ?? null) : null,
    opened_at: openedAt,
  };
}

/** A playlist keeps an entry titled "Deleted video" or "Private video" for each one that is gone. */
function isPlaceholder({ snippet, contentDetails }: Item): boolean {
  return (
    !!snippet?.resourceId && !contentDetails?.videoPublishedAt && /^(Private|Deleted) video$/.test(snippet.title ?? '')
  );
}

export type VideoDetails = VideoFacts & { duration: string | null };

/** The videos among a page's items, without the entries of deleted and private ones. */
export function videosIn(items: Item[]): VideoDetails[] {
  return items
    .filter((item) => !isPlaceholder(item))
    .map((item) => ({ ...factsOf(item), duration: item.contentDetails?.duration ?? null }));
}

// Whole API replies, live or saved to a file: their errors, and the rows inside them.

/** The reason and message of an error reply; both are empty for any other body. */
export function errorOf(body: unknown): { reason: string; message: string } {
  const { error } = (body ?? {}) as { error?: { message?: unknown; errors?: { reason?: unknown }[] } };
  const message = String(error?.message ?? '')
    .replace(/<[^>]*>/g, '')
    .replace(/\s+/g, ' ');
  return { reason: String(error?.errors?.[0]?.reason ?? ''), message };
}

/** People add keys of their own to the items that they save, such as the time. */
function savedRow(item: Item): Record<string, unknown> {
  const added = Object.entries(item).filter(
    ([key, value]) => !/^(kind|etag|id)$/.test(key) && typeof value !== 'object',
  );
  const facts = Object.entries({ ...factsOf(item), duration_seconds: item.contentDetails?.duration ?? null });
  return Object.fromEntries([...facts, ...added]);
}

/** yt-dlp's playlist has an id and a view count of its own. A channel is a playlist of playlists, one for each tab. */
function playlistEntries(entry: unknown): Record<string, unknown>[] {
  if (!isObject(entry)) return [{}];
  return Array.isArray(entry.entries) ? entry.entries.flatMap(playlistEntries) : [entry];
}

/** The rows of a saved reply or of one saved item; undefined for a document that is neither. */
export function unwrapReply(document: Record<string, unknown>): Record<string, unknown>[] | undefined {
  if (isObject(document.error) && 'code' in document.error) {
    const { reason, message } = errorOf(document);
    throw new PipelineError(`a saved API error (${reason || message}) in place of videos`);
  }
  if (isObject(document.snippet)) return [savedRow(document)];
  if (document._type === 'playlist') return playlistEntries(document);
  if (!Array.isArray(document.items)) return undefined;
  return document.items.map((item: unknown) => {
    if (!isObject(item)) return {};
    // With no id, it becomes a reject.
    if (isPlaceholder(item)) return { ...factsOf(item), video_id: null };
    return 'snippet' in item || 'statistics' in item || 'etag' in item ? savedRow(item) : item;
  });
}
