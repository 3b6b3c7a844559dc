-- One row per measured interval and day that it covers, with that day's part of the gains, in thousandths.
-- Each part is the difference of two rounded running totals, so the parts are whole numbers that add up exactly.
WITH days AS (
  SELECT
    video_id, artist, published_ts, measured_from, fetched_at,
    views_gained, likes_gained, comments_gained, engagement_gained,
    {{publishedDay}} AS published_day,
    @series({{firstDay}}, {{lastDay}}, 1) AS day_number
  FROM {{events}}
  WHERE measured_from IS NOT NULL
),

bounded AS (
  SELECT *, {{dayStart}} AS day_start, {{dayEnd}} AS day_end FROM days
),

clipped AS (
  SELECT
    *,
    greatest(measured_from, day_start) AS part_start,
    least(fetched_at, day_end) AS part_end,
    -- A young video's gain follows the age curve of measuring.ts. An older one's follows a straight line.
    CASE WHEN measured_from - published_ts < $youngAgeMs THEN published_ts - $curveOffsetMs END AS curve_origin
  FROM bounded
),

shares AS (
  SELECT
    *,
    CASE
      WHEN part_start = measured_from THEN 0
      WHEN curve_origin IS NULL THEN (part_start - measured_from) / (fetched_at - measured_from)
      ELSE (power(part_start - curve_origin, $curve) - power(measured_from - curve_origin, $curve))
        / (power(fetched_at - curve_origin, $curve) - power(measured_from - curve_origin, $curve))
    END * 1000 AS share_before,
    CASE
      WHEN part_end = fetched_at THEN 1
      WHEN curve_origin IS NULL THEN (part_end - measured_from) / (fetched_at - measured_from)
      ELSE (power(part_end - curve_origin, $curve) - power(measured_from - curve_origin, $curve))
        / (power(fetched_at - curve_origin, $curve) - power(measured_from - curve_origin, $curve))
    END * 1000 AS share_after
  FROM clipped
)

SELECT
  video_id, artist, day_number, fetched_at,
  day_number - published_day AS age_days,
  round(views_gained * share_after) - round(views_gained * share_before) AS views,
  round(likes_gained * share_after) - round(likes_gained * share_before) AS likes,
  round(comments_gained * share_after) - round(comments_gained * share_before) AS comments,
  round(engagement_gained * share_after) - round(engagement_gained * share_before) AS engagement,
  -- The hours before publication are a measured zero. A day on which the clocks change is scaled to 24 hours.
  @div((part_end - day_start) * 86400000, day_end - day_start) - CASE
    WHEN measured_from = published_ts THEN 0 ELSE @div((part_start - day_start) * 86400000, day_end - day_start)
  END AS measured_ms,
  fetched_at - measured_from > $dailyInterval AS is_interpolated
FROM shares
