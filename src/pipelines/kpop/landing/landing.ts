import type { Field, InputSpec } from '../../../input/spec.ts';
import { countOnPage, dateInSentence, durationOnPage } from '../../../input/values/pages.ts';
import { unwrapReply } from './replies.ts';
import { respellVideoId, videoIdLength } from './video-ids.ts';

export const landingFolder = 'data/landing';
/** Bronze leaves this folder alone: its rows have landed already. */
export const samplesFolder = `${landingFolder}/samples`;

/** One sighting of a video. Times are milliseconds since 1970. */
export interface LandingRow {
  post_id: string;
  text: string;
  lang: string | null;
  /** When the video was published, or a premiere opened. It may be null in a row that has `fetched_at`. */
  ts: number;
  author_id: string | null;
  video_id: string;
  source: string;
  channel_title?: string;
  fetched_at?: number;
  view_count?: number;
  like_count?: number;
  comment_count?: number;
  engagement_score?: number;
  duration_seconds?: number;
  /** The act, as a column of an imported file names it. */
  named_artist?: string;
  /** The country on whose chart it was seen, and its place there, from 1. */
  country?: string;
  chart_rank?: number;
  /** When a premiere is scheduled to open, and when it did. */
  due_at?: number;
  opened_at?: number;
}

const count = { type: 'integer', min: 0, respell: countOnPage } satisfies Partial<Field>;
export const countFields = ['view_count', 'like_count', 'comment_count', 'engagement_score'];

/** Landing rows, under the names that exports usually give them. `fetch --from` and `bronze` both read through it. */
export const landingSpec: InputSpec = {
  name: 'sightings',
  fields: [
    { name: 'post_id', type: 'id' },
    {
      name: 'text',
      type: 'text',
      aliases: ['title', 'video_title', 'snippet.title', '제목', '영상 제목', '동영상 제목'],
    },
    { name: 'lang', type: 'id', aliases: ['language', 'audio_language', 'default_audio_language', 'default_language'] },
    {
      name: 'ts',
      type: 'instant',
      // Without a fetch time it stands in for one. With one, it may be that of a premiere.
      notFuture: { unless: 'fetched_at' },
      relativeTo: 'fetched_at',
      respell: dateInSentence,
      aliases: [
        ...['published_at', 'publish_time', 'video_published_at', 'snippet.publishedAt', 'publish_date'],
        ...['published_date', 'published_time', 'published', 'upload_date', 'uploaded_at', '게시일', '업로드일'],
        ...['video_publish_time', '동영상 게시 시간'],
      ],
    },
    { name: 'author_id', type: 'id', aliases: ['channel_id', 'snippet.channelId', '채널 ID'] },
    {
      name: 'video_id',
      type: 'id',
      required: true,
      aliases: ['youtube_id', 'yt_video_id', '영상 ID', 'id'],
      usualLength: videoIdLength,
      respell: respellVideoId,
    },
    { name: 'source', type: 'id' },
    {
      name: 'channel_title',
      type: 'text',
      aliases: ['channel_name', 'snippet.channelTitle', 'channel', 'uploader', '채널명', '채널'],
    },
    {
      name: 'fetched_at',
      type: 'instant',
      notFuture: true,
      notBefore: 'ts',
      fromWrapper: true,
      aliases: [
        ...['fetch_time', 'collected_at', 'collection_date', 'crawled_at', 'scraped_at', 'retrieved_at', 'fetch_date'],
        ...['snapshot_date', 'trending_date', 'video_trending_date', 'trending_at', '수집일', '수집일시'],
      ],
    },
    {
      name: 'view_count',
      ...count,
      aliases: ['views', 'views_count', 'video_view_count', 'statistics.viewCount', '조회수'],
    },
    {
      name: 'like_count',
      ...count,
      aliases: ['likes', 'likes_count', 'video_like_count', 'statistics.likeCount', '좋아요', '좋아요 수'],
    },
    {
      name: 'comment_count',
      ...count,
      aliases: [
        'comments_count',
        'comment_total',
        'video_comment_count',
        'statistics.commentCount',
        'comments',
        '댓글 수',
      ],
    },
    { name: 'engagement_score', type: 'number', min: 0 },
    {
      name: 'duration_seconds',
      type: 'integer',
      min: 0,
      lenient: true,
      respell: durationOnPage,
      aliases: ['duration', 'duration_sec', 'length_seconds', 'contentDetails.duration', 'video_duration', '길이'],
    },
    { name: 'named_artist', type: 'text' },
    { name: 'country', type: 'id' },
    { name: 'chart_rank', type: 'integer', lenient: true, min: 1 },
    { name: 'due_at', type: 'instant', lenient: true },
    { name: 'opened_at', type: 'instant', lenient: true },
  ],
  // Lost ids would all count as one video, and silver's exact sums would overflow on absurd counts.
  rejectWhen: `CASE
    WHEN ts IS NULL AND fetched_at IS NULL THEN 'ts is missing, and so is fetched_at'
    WHEN video_id IN ('#NAME?', '#VALUE!') THEN 'video_id was lost: a spreadsheet took it for a formula'
    ${countFields.map((name) => `WHEN ${name} > 1e14 THEN '${name} is above 100 trillion'`).join(' ')}
  END`,
  wrapper: { keys: ['items', 'error', 'snippet', 'entries'], unwrap: unwrapReply },
};
