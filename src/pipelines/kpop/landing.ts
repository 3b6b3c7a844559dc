import type { InputSpec } from '../../input/spec.ts';

export const landingFolder = 'data/landing';

/** One sighting of a video. Times are milliseconds since 1970. */
export interface LandingRow {
  post_id: string;
  text: string;
  lang: string | null;
  /** When the video was published. */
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
}

/** Landing rows, under the names that exports usually give them. `fetch --from` and `bronze` both read through it. */
export const landingSpec: InputSpec = {
  name: 'sightings',
  fields: [
    { name: 'post_id', type: 'id' },
    { name: 'text', type: 'text', aliases: ['title'] },
    { name: 'lang', type: 'id', aliases: ['default_language'] },
    { name: 'ts', type: 'instant', required: true, aliases: ['published_at', 'publish_time'] },
    { name: 'author_id', type: 'id', aliases: ['channel_id'] },
    { name: 'video_id', type: 'id', required: true },
    { name: 'source', type: 'id' },
    { name: 'channel_title', type: 'text' },
    { name: 'fetched_at', type: 'instant', aliases: ['trending_date'] },
    { name: 'view_count', type: 'integer', min: 0, aliases: ['views'] },
    { name: 'like_count', type: 'integer', min: 0, aliases: ['likes'] },
    { name: 'comment_count', type: 'integer', min: 0, aliases: ['comments'] },
    { name: 'engagement_score', type: 'number', min: 0 },
  ],
};
