-- One row per imported sighting, with each day's own counts added up to totals since the video's first row.
SELECT * REPLACE (
  CASE WHEN view_count IS NOT NULL THEN CAST(sum(view_count) OVER so_far AS BIGINT) END AS view_count,
  CASE WHEN like_count IS NOT NULL THEN CAST(sum(like_count) OVER so_far AS BIGINT) END AS like_count,
  CASE WHEN comment_count IS NOT NULL THEN CAST(sum(comment_count) OVER so_far AS BIGINT) END AS comment_count
)
FROM {{rows}}
WINDOW so_far AS (PARTITION BY video_id ORDER BY fetched_at)
ORDER BY _source, _line
