-- One row per reading that is set aside, or that is well below the one before it. See doubts.ts for the rules.
WITH zeros AS (
  SELECT video_id, min(fetched_at) AS first_zero FROM {{sightings}} AS seen WHERE view_count = 0 GROUP BY video_id
),

readings AS (
  SELECT
    seen.video_id, fetched_at, view_count, like_count, comment_count,
    coalesce(first_zero < fetched_at OR fetched_at - ts <= $maxIntervalMs, false) AS may_be_new,
    -- A count of zero is a hidden one, which contradicts nothing.
    @struct(
      'time', fetched_at, 'views', view_count, 'likes', nullif(like_count, 0), 'comments', nullif(comment_count, 0)
    ) AS own
  FROM {{sightings}} AS seen
  LEFT JOIN zeros ON zeros.video_id = seen.video_id
  WHERE view_count > 0 AND coalesce(fetched_at > ts, true)
),

neighboured AS (
  SELECT
    *,
    lag(own) OVER in_order AS former,
    lead(own) OVER in_order AS latter,
    lead(own, 2) OVER in_order AS third
  FROM readings
  WINDOW in_order AS (
    PARTITION BY video_id ORDER BY fetched_at, view_count, like_count NULLS FIRST, comment_count NULLS FIRST
  )
),

judged AS (
  SELECT
    video_id, fetched_at, view_count, like_count, comment_count,
    CASE WHEN {{isTooHigh}} THEN 'too high' WHEN {{isTooLow}} THEN 'too low' END AS set_aside,
    {{hasFallen}} AS has_fallen
  FROM neighboured
)

SELECT video_id, fetched_at, view_count, like_count, comment_count, min(set_aside) AS set_aside
FROM judged
WHERE set_aside IS NOT NULL OR has_fallen
GROUP BY video_id, fetched_at, view_count, like_count, comment_count
