-- One row per as-of day and artist with two or more measured days in the last 30: the sample deviation of those days.
-- Each video adds its distance from its own mean, so one that joins, leaves or misses a day moves nothing.
WITH means AS (
  SELECT
    as_of, video_id, artist, published_ago, hidden_like_weight, hidden_comment_weight,
    recent * 1000 / (recent_share * 30) AS mean
  FROM {{videoPeriods}}
  WHERE length = 30 AND recent_share > 0
),

measured AS (
  SELECT
    days.as_of, days.artist, days_ago,
    sum(floor(
      (engagement - hidden_like_weight * coalesce(likes, 0) - hidden_comment_weight * coalesce(comments, 0))
        * 86400000 / measured_ms - mean + 0.5
    )) / 1000 AS distance
  FROM {{days}} AS days
  JOIN means ON means.as_of = days.as_of AND means.video_id = days.video_id
  WHERE days_ago < 30 AND measured_ms >= 43200000
  GROUP BY days.as_of, days.artist, days_ago
),

unpublished AS (
  SELECT as_of, artist, @series(published_ago + 1, 29, 1) AS days_ago, -floor(mean + 0.5) / 1000 AS distance
  FROM means
  WHERE published_ago < 29
),

distances AS (
  SELECT as_of, artist, days_ago, @exact_sum(distance) AS distance
  FROM (
    SELECT as_of, artist, days_ago, distance FROM measured
    UNION ALL
    SELECT as_of, artist, days_ago, distance FROM unpublished
    UNION ALL
    SELECT as_of, artist, days_ago, engagement AS distance FROM {{singleDays}} WHERE days_ago < 30
  ) AS parts
  GROUP BY as_of, artist, days_ago
),

centres AS (
  SELECT as_of, artist, @exact_sum(distance) / count(*) AS centre FROM distances GROUP BY as_of, artist HAVING count(*) > 1
)

SELECT distances.as_of, distances.artist, sqrt(@ordered_sum(power(distance - centre, 2)) / (count(*) - 1)) AS volatility
FROM distances
JOIN centres ON centres.as_of = distances.as_of AND centres.artist = distances.artist
GROUP BY distances.as_of, distances.artist
