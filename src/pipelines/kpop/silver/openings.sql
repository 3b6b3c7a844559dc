-- One row per video that was seen with zero views before its first real count, with the time at which it opened.
WITH own_rows AS (
  SELECT seen.video_id, ts, fetched_at, view_count
  FROM {{sightings}} AS seen
  SEMI JOIN (SELECT video_id FROM {{sightings}} AS seen WHERE view_count = 0) AS zeros ON zeros.video_id = seen.video_id
),

counted AS (
  SELECT video_id, min(fetched_at) AS counted_at FROM own_rows WHERE view_count > 0 GROUP BY video_id
),

waits AS (
  SELECT
    counted.video_id, counted_at,
    min(fetched_at) AS first_seen,
    min(CASE WHEN view_count = 0 AND fetched_at < counted_at THEN fetched_at END) AS first_zero,
    max(CASE WHEN view_count = 0 AND fetched_at < counted_at THEN fetched_at END) AS last_zero,
    min(CASE WHEN fetched_at < counted_at THEN ts END) AS listed_at,
    min(CASE WHEN fetched_at = counted_at THEN ts END) AS told_at
  FROM own_rows AS seen
  JOIN counted ON counted.video_id = seen.video_id AND fetched_at <= counted_at
  GROUP BY counted.video_id, counted_at
),

-- The publish time is the opening if it moved when the video opened, or if the zeros came right after it.
judged AS (
  SELECT
    *,
    coalesce(told_at, listed_at) AS published_ts,
    coalesce(told_at > listed_at OR last_zero - coalesce(told_at, listed_at) <= $counterLagMs, false) AS is_told
  FROM waits
  WHERE last_zero IS NOT NULL
)

SELECT
  video_id,
  CASE
    WHEN is_told THEN published_ts
    -- Halfway through a long gap, a guess would pass for the start of a measured interval.
    WHEN counted_at - last_zero > $maxIntervalMs THEN last_zero
    ELSE @div(last_zero + counted_at, 2)
  END AS opened_at,
  CASE WHEN NOT is_told THEN true END AS is_estimated
FROM judged
-- An old video's zero is a hidden count. Where its age is unknown, one zero may be one too.
WHERE is_told OR coalesce(first_seen - published_ts <= $maxWaitMs, first_zero < last_zero)
