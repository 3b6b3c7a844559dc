-- One row per video in some rows of silver_events, with its view counts up to an age, in no order.
-- They are JSON, since 30,000 counts take several times as long to fetch as rows.
WITH points AS (
  SELECT video_id, is_expired, fetched_at - coalesce(published_ts, 0) AS age, view_count, nullif(like_count, 0) AS likes
  FROM {{rows}}
  WHERE is_measuring_point
)

SELECT
  video_id,
  bool_or(is_expired) AS has_expired,
  CAST(to_json(list(@struct('age', age, 'views', view_count, 'likes', likes))
    FILTER (WHERE view_count IS NOT NULL AND age > 0)) AS VARCHAR) AS points
FROM points
WHERE age <= $maxAge
GROUP BY video_id
