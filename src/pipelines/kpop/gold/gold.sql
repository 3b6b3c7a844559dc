-- One row per artist, as of one day.
WITH best_windows AS (
  SELECT artist, max(total_engagement) AS max_engagement FROM {{windows}} AS windows GROUP BY artist
)

-- A window may hold an interval that began before the period.
SELECT features.*, least(coalesce(max_engagement, 0), total_engagement) AS max_engagement, names.name
FROM {{features}} AS features
JOIN {{names}} AS names ON names.artist = features.artist
LEFT JOIN best_windows ON best_windows.artist = features.artist
