import { arrayOf, structOf, type Table } from '../../lake/schema.ts';

const counts = { view_count: 'long', like_count: 'long', comment_count: 'long', engagement_score: 'double' } as const;

/** One row per sighting of a video, without duplicates. `ts`, `fetched_at` and `ingested_at` are milliseconds. */
export const bronzeTable: Table = {
  name: 'bronze',
  path: 'data/bronze',
  columns: {
    post_id: 'string',
    text: 'string',
    video_id: 'string',
    author_id: 'string',
    lang: 'string',
    ts: 'long',
    source: 'string',
    artist: 'string',
    ingest_date: 'string',
    channel_title: 'string',
    fetched_at: 'long',
    ...counts,
    ingested_at: 'long',
    ingest_batch: 'long',
  },
  partitionBy: ['ingest_date'],
};

/**
 * One row per bronze row, with what it adds to its video's score. `event_ts` is null when it adds nothing.
 * `artist` is the video's; `matched_artist` is the row's own.
 */
export const eventsTable: Table = {
  name: 'silver_events',
  path: 'data/silver_events',
  columns: {
    video_id: 'string',
    artist: 'string',
    author_id: 'string',
    event_ts: 'long',
    gain: 'double',
    score: 'double',
    is_first: 'boolean',
    matched_artist: 'string',
    ts: 'long',
    fetched_at: 'long',
    ...counts,
    is_expired: 'boolean',
  },
};

/** One row per sliding window and artist. */
export const windowsTable: Table = {
  name: 'silver',
  path: 'data/silver',
  columns: {
    window: structOf({ start: 'timestamp', end: 'timestamp' }),
    artist: 'string',
    video_count: 'long',
    unique_videos: 'long',
    total_engagement: 'double',
    unique_authors: 'long',
    is_final: 'boolean',
  },
};

/** One row per artist, event day and day fetched. */
export const dailyTable: Table = {
  name: 'silver_daily',
  path: 'data/silver_daily',
  columns: {
    artist: 'string',
    event_day: 'date',
    fetched_day: 'date',
    event_count: 'long',
    new_videos: 'long',
    total_engagement: 'double',
    channel_sketch: arrayOf('integer'),
  },
};

/** One row per artist, as of one day. */
export const goldTable: Table = {
  name: 'gold',
  path: 'data/gold/features',
  columns: {
    artist: 'string',
    total_engagement: 'double',
    avg_engagement: 'double',
    max_engagement: 'double',
    total_videos: 'double',
    unique_viewers_est: 'double',
    growth_rate_7d: 'double',
    growth_rate_30d: 'double',
    momentum: 'double',
    volatility: 'double',
    market_share: 'double',
    percentile: 'double',
    tier: 'integer',
    trend_direction: 'string',
  },
  exportOrder: 'total_engagement DESC, artist',
};

export const kpopTables: readonly Table[] = [bronzeTable, eventsTable, windowsTable, dailyTable, goldTable];
