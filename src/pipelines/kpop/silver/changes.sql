-- One row per event that this batch adds, and two per event that it revises: as it was, and as it is.
WITH revised AS (
  SELECT *
  FROM touched_events
  WHERE NOT is_new AND (
    artist <> old_artist OR event_ts IS DISTINCT FROM old_event_ts
    OR gain <> old_gain OR score <> old_score OR is_first <> old_is_first
  )
)

SELECT video_id, author_id, artist, event_ts, gain, fetched_at, is_new
FROM touched_events
WHERE is_new AND event_ts IS NOT NULL
UNION ALL
SELECT video_id, author_id, artist, event_ts, gain, fetched_at, is_new FROM revised
UNION ALL
SELECT video_id, author_id, old_artist, old_event_ts, old_gain, fetched_at, is_new FROM revised
