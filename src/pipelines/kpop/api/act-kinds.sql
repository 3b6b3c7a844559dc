-- One row per kind of an act's videos.
SELECT
  coalesce(kind, 'other') AS kind,
  count(*) AS videos,
  coalesce(sum(view_count), 0) AS views,
  coalesce(sum(view_count) FILTER (WHERE is_official), 0) AS official_views,
  coalesce(sum(view_count) FILTER (WHERE is_official IS NOT TRUE), 0) AS fan_views
FROM {{videos}}
WHERE artist = $artist AND view_count IS NOT NULL
GROUP BY 1
ORDER BY views DESC, kind
