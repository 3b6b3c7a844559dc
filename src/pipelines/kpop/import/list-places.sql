-- One row per sighting in a chart that was saved whole and in its own order, with its place there.
WITH breaks AS (
  SELECT
    _source, _line, video_id, view_count,
    lag(video_id) OVER in_file AS video_above,
    lag(view_count) OVER in_file AS views_above,
    country IS DISTINCT FROM lag(country) OVER in_file
      OR coalesce(abs(fetched_at - lag(fetched_at) OVER in_file) > $gapMs, false) AS starts_list
  FROM {{rows}}
  WHERE list_contains([$sources], _source)
  WINDOW in_file AS (PARTITION BY _source ORDER BY _line)
),

lists AS (
  SELECT *, max(_line) FILTER (starts_list) OVER (PARTITION BY _source ORDER BY _line) AS first_line FROM breaks
)

-- Lines count rejected rows too, so a broken row does not move up those below it.
SELECT _source, _line, _line - first_line + 1 AS place
FROM lists
WINDOW list AS (PARTITION BY _source, first_line)
-- A list that is short of whole pages was filtered, and one in the order of its views or ids was sorted.
QUALIFY max(place) OVER list <= $maxPlaces
  AND (max(place) OVER list - 1) % $pageRows + 1 >= 0.9 * $pageRows
  AND bool_or(NOT starts_list AND coalesce(view_count > views_above, true)) OVER list
  AND bool_or(NOT starts_list AND video_id < video_above) OVER list
