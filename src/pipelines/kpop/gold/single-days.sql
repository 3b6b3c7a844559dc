-- One row per as-of day, artist that has single events, and each of the 60 days that end with it.
-- Rows without counters are events that nothing lies between, so a day without one is zero.
WITH own_days AS (
  SELECT * FROM {{daily}} WHERE artist IN (SELECT artist FROM {{daily}} WHERE counter_rows = 0 OR single_engagement > 0)
),

artists AS (
  SELECT as_of, artist, sum(counter_rows) > 0 AS has_counters
  FROM own_days JOIN {{asOfDays}} ON fetched_day <= as_of
  GROUP BY as_of, artist
),

calendar AS (
  SELECT as_of, days_ago, @add_days(as_of, -days_ago) AS day
  FROM (SELECT as_of, @series(0, 59, 1) AS days_ago FROM {{asOfDays}}) AS offsets
),

-- Beside real counts, the one point of a row without any score is only a placeholder.
events AS (
  SELECT
    calendar.as_of, daily.artist, days_ago,
    @exact_sum(CASE WHEN has_counters THEN single_engagement ELSE total_engagement END) AS engagement
  FROM calendar
  JOIN own_days AS daily ON event_day = day AND fetched_day <= calendar.as_of
  JOIN artists ON artists.as_of = calendar.as_of AND artists.artist = daily.artist
  WHERE NOT has_counters OR single_engagement > 0
  GROUP BY calendar.as_of, daily.artist, days_ago
),

with_events AS (
  SELECT as_of, artist, has_counters FROM artists
  WHERE NOT has_counters OR EXISTS (SELECT 1 FROM events WHERE events.as_of = artists.as_of AND events.artist = artists.artist)
)

SELECT with_events.as_of, with_events.artist, has_counters, calendar.days_ago, coalesce(engagement, 0) AS engagement
FROM with_events
JOIN calendar ON calendar.as_of = with_events.as_of
LEFT JOIN events
  ON events.as_of = with_events.as_of AND events.artist = with_events.artist AND events.days_ago = calendar.days_ago
