-- One row per as-of day and artist with two or more measured days in the last 30: the sample deviation of those days.
-- Each video adds its distance from its own mean, so one that joins, leaves or misses a day moves nothing.
WITH rates AS (
  SELECT
    as_of, artist, days_ago,
    -- Whole thousandths, whose sum does not depend on the order of the rows. Most days are whole, and need no scaling.
    sum(CASE
      WHEN measured_share = 1 THEN floor(engagement * 1000 + 0.5)
      ELSE floor(CAST(floor(engagement * 1000 + 0.5) AS DOUBLE) * 86400000 / floor(measured_share * 86400000 + 0.5) + 0.5)
    END) / 1000 AS engagement
  FROM {{days}}
  -- The condition on `day` only lets the engine skip the older files.
  WHERE day > @add_days(CAST($firstAsOf AS DATE), -30) AND days_ago < 30 AND measured_share >= 0.5
  GROUP BY as_of, artist, days_ago
),

-- Most videos were measured on the same days, so their means are added up before they are spread over those days.
means AS (
  SELECT
    as_of, artist, measured_days, least(published_ago, 30) AS published_ago,
    sum(floor(engagement_30d * 1000 / (recent_share_30d * 30) + 0.5)) / 1000 AS mean
  FROM {{videoPeriods}}
  WHERE recent_share_30d > 0
  GROUP BY as_of, artist, measured_days, least(published_ago, 30)
),

mean_days AS (
  SELECT as_of, artist, days_ago, mean
  FROM (SELECT *, @series(0, 29, 1) AS days_ago FROM means) AS calendar
  WHERE ((measured_days >> CAST(days_ago AS INT)) & 1) = 1 OR days_ago > published_ago
),

distances AS (
  SELECT as_of, artist, days_ago, @exact_sum(distance) AS distance
  FROM (
    SELECT as_of, artist, days_ago, engagement AS distance FROM rates
    UNION ALL
    SELECT as_of, artist, days_ago, -mean AS distance FROM mean_days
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
