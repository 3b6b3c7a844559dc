-- Videos that have already gained more than the top of a forecast's range, at $pace times the rate that it implies.
WITH progress AS (
  SELECT forecasts.video_id, as_of, horizon_days, low, high, sum(views) AS views, sum(measured_share) AS measured_days
  FROM {{forecasts}} AS forecasts
  JOIN {{videoDaily}} AS daily
    ON daily.video_id = forecasts.video_id AND daily.day > as_of AND daily.day <= as_of + horizon_days
  WHERE as_of >= CAST($sinceDay AS DATE)
  GROUP BY forecasts.video_id, as_of, horizon_days, low, high
),

above AS (
  SELECT *, row_number() OVER (PARTITION BY video_id ORDER BY as_of DESC) AS recency
  FROM progress
  WHERE views > high AND views >= $minViews AND views * horizon_days >= $pace * high * measured_days
)

SELECT above.video_id, artist, as_of, horizon_days, low, high, views
FROM above JOIN {{videos}} AS videos ON videos.video_id = above.video_id
WHERE recency = 1
ORDER BY views - high DESC, above.video_id
