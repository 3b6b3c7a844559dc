-- One row per video and day of the last 60, in the shape of known-days.sql.
SELECT
  CAST($lastDay AS DATE) AS as_of, video_id, artist, day, CAST(@days_between(day, CAST($lastDay AS DATE)) AS INT) AS days_ago, age_days,
  views, likes, comments, engagement, measured_share
FROM {{videoDaily}}
WHERE day BETWEEN CAST($firstDay AS DATE) AND CAST($lastDay AS DATE)
