-- One row per video of which something was measured in a period, with what it gained there.
WITH parts AS (
  SELECT
    video_id, artist, views, likes, comments, engagement,
    -- The days before a publication that was measured from are measured zeros.
    measured_share + CASE WHEN age_days = 0 THEN @days_between(CAST($from AS DATE), day) ELSE 0 END AS measured_days,
    age_days <= @days_between(CAST($from AS DATE), day) AS is_new
  FROM {{videoDaily}}
  WHERE day BETWEEN CAST($from AS DATE) AND CAST($to AS DATE)
  UNION ALL
  SELECT
    video_id, artist, views, likes, comments, gain AS engagement,
    CAST(least(fetched_at, $end) - $start AS DOUBLE) / 86400000 AS measured_days,
    published_ts >= $start AS is_new
  FROM {{unmeasuredGains}} AS unmeasured
  WHERE event_ts >= $start AND event_ts < $end AND fetched_at < $readBy
)

-- Each day is in whole thousandths, so rounding to them makes a sum the same in any order.
SELECT
  video_id, artist,
  floor(sum(views) * 1000 + 0.5) / 1000 AS views,
  floor(sum(CASE WHEN likes IS NOT NULL THEN views END) * 1000 + 0.5) / 1000 AS views_with_likes,
  floor(sum(likes) * 1000 + 0.5) / 1000 AS likes,
  floor(sum(comments) * 1000 + 0.5) / 1000 AS comments,
  floor(sum(engagement) * 1000 + 0.5) / 1000 AS engagement,
  least(floor(sum(measured_days) * 86400000 + 0.5) / 86400000 / $days, 1) AS coverage,
  coalesce(bool_or(is_new), false) AS is_new
FROM parts
GROUP BY video_id, artist
