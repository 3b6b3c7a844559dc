-- One row per named artist and day whose horizon was measured: its features, and its tier by what it then gained.
-- A label counts only rows fetched within the horizon, so it is known when the horizon ends and never changes.
WITH features AS (
  SELECT * FROM {{forecastFeatures}} AS forecast_features
  WHERE @add_days(as_of, $horizon) <= CAST($lastDay AS DATE) AND (
    NOT $measuredOnly OR EXISTS (
      SELECT 1 FROM {{daily}} AS daily
      WHERE daily.artist = forecast_features.artist AND daily.measured_intervals > 0
        AND daily.fetched_day BETWEEN @add_days(forecast_features.as_of, $minMeasuredDays) AND @add_days(forecast_features.as_of, $horizon)
    )
  )
),

next_gains AS (
  SELECT features.artist, features.as_of, @exact_sum(coalesce(daily.total_engagement, 0)) AS next_gain
  FROM features
  LEFT JOIN {{daily}} AS daily
    ON daily.artist = features.artist
    -- The horizon's first fetch also measures what was left of the day before.
    AND daily.event_day >= features.as_of
    AND daily.fetched_day > features.as_of
    AND daily.event_day <= @add_days(features.as_of, $horizon)
    AND daily.fetched_day <= @add_days(features.as_of, $horizon)
  GROUP BY features.artist, features.as_of
),

ranked AS (
  SELECT
    *,
    percent_rank() OVER (PARTITION BY as_of ORDER BY next_gain) AS next_rank,
    max(next_gain) OVER (PARTITION BY as_of) AS best_gain
  FROM next_gains
)

-- Where nobody gained anything, collecting had paused: such a day has no labels.
SELECT features.*, ranked.next_gain, {{nextTier}} AS next_tier
FROM features
JOIN ranked ON ranked.artist = features.artist AND ranked.as_of = features.as_of
WHERE ranked.best_gain > 0
ORDER BY features.as_of, features.artist
