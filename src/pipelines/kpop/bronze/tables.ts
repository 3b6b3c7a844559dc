import type { Table } from '../../../lake/schema.ts';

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
    view_count: 'long',
    like_count: 'long',
    comment_count: 'long',
    engagement_score: 'double',
    ingested_at: 'long',
    ingest_batch: 'long',
    landing_file: 'string',
    duration_seconds: 'long',
    named_artist: 'string',
    kind: 'string',
    is_official: 'boolean',
    matched_with: 'string',
  },
  partitionBy: ['ingest_date'],
  unindexed: ['view_count', 'like_count', 'comment_count', 'engagement_score'],
};

const provenance = { fetched_at: 'timestamp', landing_file: 'string' } as const;

/** One row per video, country and reading of that country's chart. `chart_rank` is null where a file did not say. */
export const chartPlacesTable: Table = {
  name: 'chart_places',
  path: 'data/chart_places',
  columns: { video_id: 'string', country: 'string', chart_rank: 'integer', ...provenance },
};

/** One row per sighting of a premiere that is waiting, and one when it has opened. */
export const premieresTable: Table = {
  name: 'premieres',
  path: 'data/premieres',
  columns: { video_id: 'string', due_at: 'timestamp', opened_at: 'timestamp', ...provenance },
};

/** One row per channel and day. `subscribers` is rounded down to three significant figures, and null when hidden. */
export const subscribersTable: Table = {
  name: 'subscribers',
  path: 'data/subscribers',
  columns: { channel_id: 'string', subscribers: 'long', ...provenance },
  unindexed: ['subscribers'],
};

/** What a fetch brings besides sightings. `undo` goes by their `landing_file`, and retention by their `fetched_at`. */
export const sideTables: readonly Table[] = [chartPlacesTable, premieresTable, subscribersTable];
