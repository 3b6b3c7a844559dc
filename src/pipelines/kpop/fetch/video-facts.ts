import type { youtube_v3 } from '@googleapis/youtube';
import { unescapeHtml } from '../artists/text.ts';

/** An item of `search.list`, `videos.list` or `playlistItems.list`. */
export interface Item {
  kind?: string | null;
  id?: string | youtube_v3.Schema$ResourceId | null;
  snippet?: youtube_v3.Schema$VideoSnippet & youtube_v3.Schema$PlaylistItemSnippet;
  contentDetails?: youtube_v3.Schema$PlaylistItemContentDetails & youtube_v3.Schema$VideoContentDetails;
  statistics?: youtube_v3.Schema$VideoStatistics;
}

/** What an item says about a video, under the landing names and as YouTube spells the values. */
export type VideoFacts = Record<
  'video_id' | 'text' | 'ts' | 'author_id' | 'channel_title' | 'lang' | 'view_count' | 'like_count' | 'comment_count',
  string | null
>;

/** `video_id` is null for an item that is no video, such as a channel among search results. */
export function factsOf({ kind, id, snippet, contentDetails, statistics }: Item): VideoFacts {
  const isSearchResult = typeof id === 'object' && id !== null;
  const ownId = isSearchResult ? id.videoId : (kind ?? 'youtube#video') === 'youtube#video' ? id : null;
  // Only search.list escapes HTML, as in `Girls&#39; Generation`.
  const plain = (text?: string | null): string | null => (text && isSearchResult ? unescapeHtml(text) : (text ?? null));
  return {
    video_id: contentDetails?.videoId ?? snippet?.resourceId?.videoId ?? ownId ?? null,
    text: plain(snippet?.title),
    // A playlist item's own time and channel are those of its addition to the list.
    ts: contentDetails?.videoPublishedAt ?? snippet?.publishedAt ?? null,
    author_id: snippet?.videoOwnerChannelId ?? snippet?.channelId ?? null,
    channel_title: plain(snippet?.videoOwnerChannelTitle ?? snippet?.channelTitle),
    lang: snippet?.defaultAudioLanguage ?? snippet?.defaultLanguage ?? null,
    view_count: statistics?.viewCount ?? null,
    like_count: statistics?.likeCount ?? null,
    comment_count: statistics?.commentCount ?? null,
  };
}

/** A playlist keeps an entry titled "Deleted video" or "Private video" for each one that is gone. */
export function isPlaceholder({ snippet, contentDetails }: Item): boolean {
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
