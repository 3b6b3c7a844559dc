-- One row per sliding window of an artist that ends within a stretch of time.
SELECT
  epoch_ms("window"."start") AS "start",
  epoch_ms("window"."end") AS "end",
  total_engagement AS engagement,
  video_count AS events,
  unique_videos AS videos
FROM {{windows}}
WHERE artist = $artist AND "window"."end" > @timestamp_ms($startMs) AND "window"."end" <= @timestamp_ms($endMs)
ORDER BY 1
