-- One row per sighting ever taken: bronze, and what silver kept of the rows that `maintain --retain` removed.
SELECT
  video_id, author_id, artist AS matched_artist, ts, fetched_at,
  view_count, like_count, comment_count, engagement_score, false AS is_expired
FROM bronze
UNION ALL
SELECT
  video_id, author_id, matched_artist, ts, fetched_at,
  view_count, like_count, comment_count, engagement_score, is_expired
FROM silver_events
WHERE is_expired
