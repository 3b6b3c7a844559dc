-- One row per tier that has a named artist.
SELECT
  tier,
  count(*) AS artists,
  sum(market_share) AS market_share,
  avg(total_videos) AS mean_videos,
  avg(avg_engagement) AS mean_per_video,
  median(total_engagement) AS median_engagement,
  median(unique_viewers_est) AS median_channels,
  median(growth_rate_7d) AS median_growth_7d,
  avg(CASE WHEN trend_direction = 'RISING' THEN 1 WHEN trend_direction <> 'UNKNOWN' THEN 0 END) AS rising_share
FROM gold
WHERE artist <> $other
GROUP BY tier
ORDER BY tier
