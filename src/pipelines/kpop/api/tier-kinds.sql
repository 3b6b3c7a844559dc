-- One row per tier and kind of video, from the videos' latest view counts.
SELECT
  tier,
  coalesce(kind, 'other') AS kind,
  count(*) AS videos,
  median(view_count) AS median_views,
  sum(view_count) / nullif(sum(sum(view_count)) OVER (PARTITION BY tier), 0) AS views_share
FROM {{videos}} AS videos
JOIN {{gold}} AS gold ON gold.artist = videos.artist
WHERE gold.artist <> $other AND view_count IS NOT NULL
GROUP BY 1, 2
ORDER BY tier, views_share DESC, kind
