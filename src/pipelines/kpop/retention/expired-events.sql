-- One row per sighting of a video that has newly expired ones. An expired sighting trades its counts for its score,
-- which gives the same gains. Only the video's last keeps counts, its highest, for later sightings to be measured from.
WITH touched AS (
  SELECT *, is_expired OR fetched_at < $cutoff AS expires
  FROM silver_events
  WHERE video_id IN (SELECT video_id FROM expiring_videos)
),

ordered AS (
  SELECT
    *,
    expires AND row_number() OVER so_far = count(*) OVER (PARTITION BY video_id, expires) AS is_last,
    max(coalesce(view_count, like_count, comment_count, engagement_score) IS NOT NULL) OVER so_far AS is_measured,
    max(view_count) OVER so_far AS views,
    max(like_count) OVER so_far AS likes,
    max(comment_count) OVER so_far AS comments
  FROM touched
  WINDOW so_far AS (PARTITION BY video_id, expires ORDER BY fetched_at, score, is_first DESC, gain DESC ROWS UNBOUNDED PRECEDING)
)

SELECT
  video_id, artist, author_id, event_ts, gain, score, is_first, matched_artist, ts, fetched_at,
  CASE WHEN NOT expires THEN view_count WHEN is_last THEN views END AS view_count,
  CASE WHEN NOT expires THEN like_count WHEN is_last THEN likes END AS like_count,
  CASE WHEN NOT expires THEN comment_count WHEN is_last THEN comments END AS comment_count,
  CASE WHEN NOT expires OR is_last THEN engagement_score WHEN is_measured THEN score END AS engagement_score,
  expires AS is_expired
FROM ordered
