-- One row per sighting, old or new, of a video that has a new one. Old ones carry what was derived from them before.
WITH arrived AS (
  SELECT
    video_id, author_id, artist AS matched_artist, ts, fetched_at,
    view_count, like_count, comment_count, engagement_score
  FROM bronze
  WHERE ingest_batch > $afterBatch
)

SELECT
  *, false AS is_expired, true AS is_new,
  NULL AS old_artist, NULL AS old_event_ts, NULL AS old_gain, NULL AS old_score, NULL AS old_is_first
FROM arrived
UNION ALL
SELECT
  video_id, author_id, matched_artist, ts, fetched_at,
  view_count, like_count, comment_count, engagement_score, is_expired, false,
  artist, event_ts, gain, score, is_first
FROM silver_events SEMI JOIN arrived ON arrived.video_id = silver_events.video_id
