-- One row per as-of day and artist known by then, with gold's columns but for max_engagement.
WITH standings AS (
  SELECT * FROM {{standings}}
),

market AS (
  SELECT as_of, @exact_sum(total_engagement) AS market_engagement FROM standings GROUP BY as_of
),

joined AS (
  SELECT
    standings.as_of, standings.artist, total_engagement, percentile, tier, last_measured,
    CAST({{videos}} AS DOUBLE) AS total_videos,
    coalesce(channels, 0) AS unique_viewers_est,
    growth_rate_7d, growth_rate_30d, coverage, volatility,
    CASE WHEN market_engagement > 0 THEN total_engagement / market_engagement * 100 ELSE 0 END AS market_share,
    CASE
      WHEN is_known IS NOT TRUE THEN 'UNKNOWN'
      WHEN growth_rate_7d IS NULL OR growth_rate_7d > 10 THEN 'RISING'
      WHEN growth_rate_7d < -10 THEN 'FALLING'
      ELSE 'STEADY'
    END AS trend_direction
  FROM standings
  JOIN market ON market.as_of = standings.as_of
  LEFT JOIN {{growth}} AS growth ON growth.as_of = standings.as_of AND growth.artist = standings.artist
  LEFT JOIN {{volatility}} AS spread ON spread.as_of = standings.as_of AND spread.artist = standings.artist
  LEFT JOIN {{channelCounts}} AS known
    ON known.artist = standings.artist AND standings.as_of >= known.since AND standings.as_of < known."until"
)

SELECT
  *,
  CASE WHEN total_videos > 0 THEN total_engagement / total_videos ELSE 0 END AS avg_engagement,
  growth_rate_7d - growth_rate_30d AS momentum
FROM joined
