-- One row per video that was out by the period's end: what it gained in the period and in the one before, the share of
-- each that was measured, and its count at the last midnight.
WITH later_readings AS (
  -- A count, less the part of its gain that came after midnight. That is spread as in silver's day-parts.sql.
  SELECT
    video_id, fetched_at, measured_from,
    published_ts - $curveOffsetDays * 86400000 AS origin,
    view_count - CASE
      WHEN measured_from IS NULL OR views_gained IS NULL THEN 0
      WHEN measured_from >= $end THEN views_gained
      WHEN measured_from - published_ts < $youngAgeMs THEN
        views_gained * (power(fetched_at - origin, $curveExponent) - power($end - origin, $curveExponent))
          / (power(fetched_at - origin, $curveExponent) - power(measured_from - origin, $curveExponent))
      ELSE views_gained * ((fetched_at - $end) / (fetched_at - measured_from))
    END AS total_views
  FROM {{events}}
  WHERE fetched_at > $end AND fetched_at <= $end + $maxIntervalMs AND is_measuring_point
    -- Only each video's first one is wanted.
    AND coalesce(measured_from, 0) <= $end
),

totals AS (
  SELECT video_id, arg_min_null(total_views, fetched_at) AS total_views FROM later_readings GROUP BY video_id
)

SELECT
  videos.video_id, videos.artist, kind, is_fan_upload,
  recent.views,
  previous.views AS previous_views,
  CASE WHEN recent.views IS NULL THEN 0 ELSE recent.coverage END AS coverage,
  CASE
    WHEN previous.views IS NOT NULL THEN previous.coverage
    WHEN epoch_ms(published_at) >= $start THEN 1
    ELSE 0
  END AS previous_coverage,
  -- A video that has never shown a like hides them.
  CASE WHEN like_count > 0 THEN recent.likes END AS likes,
  CASE WHEN like_count > 0 THEN recent.views_with_likes END AS views_with_likes,
  CASE WHEN like_count > 0 THEN previous.likes / nullif(previous.views_with_likes, 0) END AS previous_like_rate,
  CASE
    WHEN epoch_ms(last_seen) <= $end THEN view_count
    WHEN epoch_ms(first_seen) <= $end OR recent.views IS NOT NULL THEN totals.total_views
  END AS total_views,
  view_count AS latest_views,
  coalesce(epoch_ms(published_at) >= $newFrom, false) AS is_new,
  -- After so long a silence it is deleted, or has left the list that was read.
  recent.views IS NOT NULL OR epoch_ms(last_seen) >= $start - $maxIntervalMs AS is_followed
FROM {{videos}} AS videos
LEFT JOIN {{recent}} AS recent ON recent.video_id = videos.video_id
LEFT JOIN {{previous}} AS previous ON previous.video_id = videos.video_id
LEFT JOIN totals ON totals.video_id = videos.video_id
WHERE coalesce(recent.views, previous.views) IS NOT NULL
  OR (view_count > 0 AND epoch_ms(coalesce(published_at, first_seen)) < $end)
