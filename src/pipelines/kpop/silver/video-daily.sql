-- One row per video and day on which some time was measured.
SELECT
  video_id,
  @day_of_ms(day_number * 86400000) AS day,
  artist,
  age_days,
  sum(views) / 1000 AS views,
  sum(likes) / 1000 AS likes,
  sum(comments) / 1000 AS comments,
  sum(engagement) / 1000 AS engagement,
  sum(measured_ms) / 86400000 AS measured_share,
  bool_or(is_interpolated) AS is_interpolated
FROM {{parts}}
GROUP BY video_id, day_number, artist, age_days
