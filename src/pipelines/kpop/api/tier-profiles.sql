-- One row per tier that has a named artist. Trends describe a tier only if at least half of them are known.
SELECT
  tier,
  count(*) AS artists,
  sum(market_share) AS market_share,
  avg(total_videos) AS mean_videos,
  avg(avg_engagement) AS mean_per_video,
  median(total_engagement) AS median_engagement,
  median(unique_viewers_est) AS median_channels,
  CASE WHEN 2 * count(growth_rate_7d) >= count(*) THEN median(growth_rate_7d) END AS median_growth_7d,
  CASE WHEN 2 * count(*) FILTER (WHERE trend_direction <> 'UNKNOWN') >= count(*)
    THEN avg(CASE WHEN trend_direction = 'RISING' THEN 1 WHEN trend_direction <> 'UNKNOWN' THEN 0 END)
  END AS rising_share
FROM {{gold}}
WHERE artist <> $other
GROUP BY tier
ORDER BY tier
