-- One row per event, with the range of windows that it falls in.
-- Window n is [n × slide, n × slide + window), counted from 1970 as in Spark.
SELECT
  *,
  CAST(floor((event_ts - $window) / $slide) AS BIGINT) + 1 AS first_window,
  CAST(floor(event_ts / $slide) AS BIGINT) AS last_window
FROM {{events}}
WHERE event_ts IS NOT NULL
