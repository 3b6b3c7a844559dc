-- One row per event that is a gain of its own time although no interval measured it:
-- the first count of a video that was not measured from its publication, and a single event, which has no counters.
SELECT
  video_id, artist, event_ts, fetched_at, published_ts, gain,
  coalesce(view_count, count_changes.views) AS views,
  coalesce(like_count, count_changes.likes) AS likes,
  coalesce(comment_count, count_changes.comments) AS comments
FROM {{events}} AS event
WHERE event_ts IS NOT NULL AND measured_from IS NULL AND set_aside IS NULL AND (
  (has_counters IS NOT TRUE AND event_ts IS DISTINCT FROM coalesce(ts, published_ts))
  OR (
    event_ts = coalesce(ts, published_ts)
    AND coalesce(view_count, count_changes.views, 1) > 0
    AND NOT EXISTS (SELECT 1 FROM {{videoDaily}} AS measured WHERE measured.video_id = event.video_id AND age_days = 0)
  )
)
