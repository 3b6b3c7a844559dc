import { arrayOf, structOf, type Table } from '../../lake/schema.ts';

const counts = { view_count: 'long', like_count: 'long', comment_count: 'long', engagement_score: 'double' } as const;
/** Retention must be able to remove these, so the log keeps no bounds of them. */
const rawCounts = ['view_count', 'like_count', 'comment_count'];

/**
 * One row per bronze row, with what it adds to its video's score. `event_ts` is null when it adds nothing.
 * `artist` and `published_ts` are the video's; `matched_artist` and `ts` are the row's own. A row that ends a measured
 * interval has its start in `measured_from`, and its gains.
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
    matched_kind: 'string',
    published_ts: 'long',
    has_counters: 'boolean',
    is_measuring_point: 'boolean',
    measured_from: 'long',
    views_gained: 'long',
    likes_gained: 'long',
    comments_gained: 'long',
    engagement_gained: 'double',
    ingest_batch: 'long',
    count_changes: structOf({ position: 'integer', views: 'long', likes: 'long', comments: 'long' }),
    set_aside: 'string',
    is_opening_estimated: 'boolean',
    is_abrupt: 'boolean',
    pace: 'long',
    stood_still: 'boolean',
  },
  unindexed: [
    ...rawCounts,
    ...['views', 'likes', 'comments'].flatMap((name) => [`count_changes.${name}`, `${name}_gained`]),
  ],
};

/** One row per video. `state` is what the next run needs of the video's past, so that it need not read it. */
export const videosTable: Table = {
  name: 'videos',
  path: 'data/videos',
  columns: {
    video_id: 'string',
    title: 'string',
    channel_id: 'string',
    channel_title: 'string',
    artist: 'string',
    kind: 'string',
    is_official: 'boolean',
    duration_seconds: 'long',
    published_at: 'timestamp',
    first_seen: 'timestamp',
    last_seen: 'timestamp',
    view_count: 'long',
    like_count: 'long',
    comment_count: 'long',
    engagement: 'double',
    source: 'string',
    state: structOf({
      last_row_at: 'long',
      is_matched: 'boolean',
      had_counts: 'boolean',
      max_views: 'long',
      max_likes: 'long',
      max_comments: 'long',
      point_at: 'long',
      point_views: 'long',
      point_likes: 'long',
      point_comments: 'long',
      point_score: 'double',
      described_at: 'long',
      had_title: 'boolean',
      named_artist: 'string',
      title_artist: 'string',
      matched_with: 'string',
    }),
    is_waiting: 'boolean',
    is_opening_estimated: 'boolean',
    /** Its next sighting cannot go on from `state`: the last one was abrupt, or retention has removed its counts. */
    is_unsettled: 'boolean',
    pace: 'long',
    /** The kind by its title, of a video that the user has corrected. */
    title_kind: 'string',
  },
  internalColumns: ['state', 'is_unsettled', 'pace', 'title_kind'],
  unindexed: [
    ...rawCounts,
    ...['views', 'likes', 'comments'].flatMap((name) => [`state.max_${name}`, `state.point_${name}`]),
  ],
};

/** One row per video and day on which some time was measured. */
export const videoDailyTable: Table = {
  name: 'video_daily',
  path: 'data/video_daily',
  columns: {
    video_id: 'string',
    day: 'date',
    artist: 'string',
    age_days: 'integer',
    views: 'double',
    likes: 'double',
    comments: 'double',
    engagement: 'double',
    measured_share: 'double',
    is_interpolated: 'boolean',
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
    counter_rows: 'long',
    measured_intervals: 'long',
    single_engagement: 'double',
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
    coverage: 'double',
    last_measured: 'date',
    name: 'string',
    catalogue_growth_7d: 'double',
    trend_driver: 'string',
  },
  exportOrder: 'total_engagement DESC, artist',
};

/** What `run --rebuild` can compute again from bronze. */
export const derivedTables: readonly Table[] = [
  eventsTable,
  windowsTable,
  dailyTable,
  goldTable,
  videosTable,
  videoDailyTable,
];
