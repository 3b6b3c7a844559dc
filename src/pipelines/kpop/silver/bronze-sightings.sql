-- One row per bronze row, in the shape that events.sql reads.
SELECT
  video_id, author_id,
  -- A row without a title that names no act says nothing about whose video it is.
  CASE WHEN artist <> $other OR text <> '' THEN artist END AS matched_artist,
  CASE WHEN text <> '' THEN kind END AS matched_kind,
  ts, fetched_at, view_count, like_count, comment_count, engagement_score,
  coalesce(view_count, like_count, comment_count) IS NOT NULL AS has_counters,
  false AS is_expired,
  ingest_batch,
  CAST(NULL AS {{changesType}}) AS count_changes
FROM {{bronze}}
