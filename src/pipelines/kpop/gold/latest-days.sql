-- One row per video and day of the last 60, in the shape and units of known-days.sql.
SELECT
  CAST($lastDay AS DATE) AS as_of, video_id, artist, day, CAST(@days_between(day, CAST($lastDay AS DATE)) AS INT) AS days_ago, age_days,
  likes IS NOT NULL AS has_likes,
  comments IS NOT NULL AS has_comments,
  floor(views * 1000 + 0.5) AS views,
  floor(engagement * 1000 + 0.5) AS engagement,
  floor(measured_share * 86400000 + 0.5) AS measured_ms
FROM {{videoDaily}}
WHERE day BETWEEN CAST($firstDay AS DATE) AND CAST($lastDay AS DATE)
