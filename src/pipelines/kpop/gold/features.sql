-- One row per as-of day and artist known by then, with gold's columns but for max_engagement.
WITH standings AS (
  SELECT * FROM {{standings}}
),

market AS (
  SELECT as_of, @exact_sum(total_engagement) AS market_engagement FROM {{market}} GROUP BY as_of
),

joined AS (
  SELECT
    standings.as_of, standings.artist, total_engagement, percentile, tier, last_measured,
    CAST({{totalVideos}} AS DOUBLE) AS total_videos,
    coalesce(channels, 0) AS unique_viewers_est,
    growth_rate_7d AS rate, growth_rate_30d, catalogue_growth_7d, coverage, volatility, is_known, is_from_new_videos,
    CASE WHEN market_engagement > 0 THEN total_engagement / market_engagement * 100 ELSE 0 END AS market_share,
    -- New videos alone say nothing of an act whose older ones were not measured, and teasers alone of any act.
    coalesce(
      is_known AND NOT has_catalogue AND ($lacksCatalogues OR videos > new_videos OR new_teasers = new_videos), false
    ) AS is_thin
  FROM standings
  JOIN market ON market.as_of = standings.as_of
  LEFT JOIN {{growth}} AS growth ON growth.as_of = standings.as_of AND growth.artist = standings.artist
  LEFT JOIN {{volatility}} AS spread ON spread.as_of = standings.as_of AND spread.artist = standings.artist
  LEFT JOIN {{channelCounts}} AS known
    ON known.artist = standings.artist AND standings.as_of >= known.since AND standings.as_of < known."until"
),

judged AS (
  SELECT
    *,
    CASE WHEN NOT is_thin THEN rate END AS growth_rate_7d,
    CASE
      WHEN is_known IS NOT TRUE OR is_thin THEN 'UNKNOWN'
      WHEN rate IS NULL OR rate > 10 THEN 'RISING'
      WHEN rate < -10 THEN 'FALLING'
      ELSE 'STEADY'
    END AS trend_direction
  FROM joined
)

SELECT
  as_of, artist, total_engagement, percentile, tier, last_measured, total_videos, unique_viewers_est,
  growth_rate_7d, CASE WHEN NOT is_thin THEN growth_rate_30d END AS growth_rate_30d,
  catalogue_growth_7d, coverage, volatility, market_share, trend_direction,
  CASE WHEN total_videos > 0 THEN total_engagement / total_videos ELSE 0 END AS avg_engagement,
  growth_rate_7d - growth_rate_30d AS momentum,
  CASE
    WHEN is_thin THEN 'new videos'
    WHEN trend_direction IN ('STEADY', 'UNKNOWN') THEN NULL
    WHEN is_from_new_videos THEN 'new videos'
    ELSE 'catalogue'
  END AS trend_driver
FROM judged
