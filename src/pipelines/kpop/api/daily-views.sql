-- One row per act and measured day, with the chart's figure for that day.
-- A day counts if half as much of it was measured as of the best of the seven before: less would look like a fall.
WITH measured AS (
  SELECT artist, day, round(sum(views)) AS views, sum(measured_share) AS video_days
  FROM {{days}}
  WHERE views IS NOT NULL
  GROUP BY artist, day
  HAVING max(measured_share) >= 0.5
)

SELECT artist, day, views
FROM measured
QUALIFY 2 * video_days >= max(video_days) OVER (
  PARTITION BY artist ORDER BY day RANGE BETWEEN INTERVAL 7 DAYS PRECEDING AND CURRENT ROW
)
