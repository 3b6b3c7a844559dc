-- One row per day of `as_of_days` and artist known by then, from only the rows fetched by that day.
WITH daily AS @inlined() (
  SELECT artist, event_day, fetched_day, new_videos, total_engagement
  FROM silver_daily
  WHERE NOT ($excludeOther AND artist = $other)
),

fetched AS (
  SELECT
    artist, fetched_day,
    sum(new_videos) AS videos,
    @exact_sum(CASE WHEN {{inPeriod}} THEN total_engagement ELSE 0 END) AS engagement
  FROM daily
  GROUP BY artist, fetched_day
),

totals AS (
  SELECT as_of, artist, sum(videos) AS videos, @exact_sum(engagement) AS total_engagement
  FROM fetched JOIN as_of_days ON fetched_day <= as_of
  GROUP BY as_of, artist
),

-- The 60 days that end with the as-of day, which has age 0.
recent_days AS (
  SELECT as_of, artist, age, @exact_sum(total_engagement) AS engagement
  FROM (
    SELECT as_of, age, @add_days(as_of, -age) AS day
    FROM (SELECT as_of, @series(0, 59, 1) AS age FROM as_of_days) AS ages
  ) AS days
  JOIN daily ON event_day = day AND fetched_day <= as_of
  GROUP BY as_of, artist, age
),

periods AS (
  SELECT
    as_of, artist,
    @exact_sum(CASE WHEN age < 7 THEN engagement ELSE 0 END) AS recent_7d,
    @exact_sum(CASE WHEN age BETWEEN 7 AND 13 THEN engagement ELSE 0 END) AS previous_7d,
    @exact_sum(CASE WHEN age < 30 THEN engagement ELSE 0 END) AS recent_30d,
    @exact_sum(CASE WHEN age >= 30 THEN engagement ELSE 0 END) AS previous_30d
  FROM recent_days
  GROUP BY as_of, artist
),

-- A day without events is 0, and so lies one whole mean away from the mean.
spread AS (
  SELECT
    periods.as_of, periods.artist,
    sqrt((@ordered_sum(power(engagement - recent_30d / 30, 2)) + (30 - count(*)) * power(recent_30d / 30, 2)) / 29)
      AS volatility
  FROM recent_days JOIN periods ON periods.as_of = recent_days.as_of AND periods.artist = recent_days.artist
  WHERE age < 30
  GROUP BY periods.as_of, periods.artist, recent_30d
),

market AS (
  SELECT as_of, @exact_sum(total_engagement) AS market_engagement FROM totals GROUP BY as_of
),

measured AS (
  SELECT
    totals.as_of, totals.artist, total_engagement,
    CAST({{videos}} AS DOUBLE) AS total_videos,
    coalesce(channels, 0) AS unique_viewers_est,
    CASE
      WHEN previous_7d > 0 THEN (recent_7d - previous_7d) * 100 / previous_7d
      WHEN coalesce(recent_7d, 0) = 0 THEN 0
    END AS growth_rate_7d,
    CASE
      WHEN previous_30d > 0 THEN (recent_30d - previous_30d) * 100 / previous_30d
      WHEN coalesce(recent_30d, 0) = 0 THEN 0
    END AS growth_rate_30d,
    coalesce(volatility, 0) AS volatility,
    CASE WHEN market_engagement > 0 THEN total_engagement / market_engagement * 100 ELSE 0 END AS market_share,
    percent_rank() OVER (PARTITION BY totals.as_of ORDER BY total_engagement) AS percentile
  FROM totals
  JOIN market ON market.as_of = totals.as_of
  LEFT JOIN periods ON periods.as_of = totals.as_of AND periods.artist = totals.artist
  LEFT JOIN spread ON spread.as_of = totals.as_of AND spread.artist = totals.artist
  LEFT JOIN channel_counts AS known
    ON known.artist = totals.artist AND totals.as_of >= known.since AND totals.as_of < known."until"
)

SELECT
  *,
  CASE WHEN total_videos > 0 THEN total_engagement / total_videos ELSE 0 END AS avg_engagement,
  growth_rate_7d - growth_rate_30d AS momentum,
  CASE WHEN percentile >= $tier1 THEN 1 WHEN percentile >= $tier2 THEN 2 WHEN percentile >= $tier3 THEN 3 ELSE 4 END AS tier,
  CASE
    WHEN growth_rate_7d IS NULL OR growth_rate_7d > 10 THEN 'RISING'
    WHEN growth_rate_7d < -10 THEN 'FALLING'
    ELSE 'STEADY'
  END AS trend_direction
FROM measured
