-- One row per artist and measured day, with what its videos gained in a whole day at that day's rate.
-- An artist's day counts if it has half as many videos as any of the seven before it:
-- a day on which most were not fetched would look like a fall.
WITH measured AS (
  SELECT artist, day, sum(videos) AS videos, sum(thousandths) / 1000 AS engagement
  FROM {{measuredDays}}
  WHERE day BETWEEN @add_days(CAST($firstDay AS DATE), -7) AND CAST($lastDay AS DATE)
  GROUP BY artist, day
),

compared AS (
  SELECT
    *,
    max(videos) OVER (
      PARTITION BY artist ORDER BY @days_between(DATE '1970-01-01', day) RANGE BETWEEN 7 PRECEDING AND CURRENT ROW
    ) AS usual_videos
  FROM measured
),

artists AS (
  SELECT artist, sum(counter_rows) > 0 AS has_counters FROM {{daily}} GROUP BY artist
),

-- Rows without counters are single events, so an artist that has only those gained nothing on the other days.
parts AS (
  SELECT artist, day, engagement FROM compared WHERE 2 * videos >= usual_videos
  UNION ALL
  SELECT daily.artist, event_day AS day, CASE WHEN has_counters THEN single_engagement ELSE total_engagement END AS engagement
  FROM {{daily}} AS daily JOIN artists ON artists.artist = daily.artist
  WHERE NOT has_counters OR single_engagement > 0
  UNION ALL
  SELECT artist, @add_days(CAST($lastDay AS DATE), -days_ago) AS day, 0 AS engagement
  FROM (SELECT artist, @series(0, $days - 1, 1) AS days_ago FROM artists WHERE NOT has_counters) AS calendar
)

SELECT artist, day, @exact_sum(engagement) AS engagement
FROM parts
WHERE day BETWEEN CAST($firstDay AS DATE) AND CAST($lastDay AS DATE)
GROUP BY artist, day
