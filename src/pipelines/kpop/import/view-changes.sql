-- One row: how the view counts of the first rows' videos change from each sighting to the next.
WITH steps AS (
  SELECT _source, view_count - lag(view_count) OVER (PARTITION BY video_id ORDER BY fetched_at, view_count) AS gain
  FROM {{rows}}
  WHERE view_count IS NOT NULL AND video_id IN (SELECT video_id FROM {{rows}} LIMIT $sampledRows)
)
SELECT
  count_if(gain < 0) AS falls,
  count_if(gain <> 0) AS changes,
  -- 1 when the counts only rise, and near 0 when they fall as much as they rise.
  sum(gain) / sum(abs(gain)) AS net_gain_share,
  min(_source) FILTER (gain < 0) AS source
FROM steps
