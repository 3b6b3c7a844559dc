-- One row per expired sighting of a video that has newly expired ones. Its counts are replaced by their changes since
-- the video's previous sighting. Those are enough to compute silver again after a late row, an undo or new weights.
WITH numbered AS (
  SELECT *, row_number() OVER (PARTITION BY video_id ORDER BY {{order}}) AS position FROM {{events}}
)

SELECT
  {{keptColumns}},
  NULL AS view_count, NULL AS like_count, NULL AS comment_count,
  true AS is_expired,
  @struct(
    'position', CAST(position AS INT),
    'views', view_count - coalesce(@last_known(view_count) OVER earlier_rows, 0),
    'likes', like_count - coalesce(@last_known(like_count) OVER earlier_rows, 0),
    'comments', comment_count - coalesce(@last_known(comment_count) OVER earlier_rows, 0)
  ) AS count_changes
FROM numbered
WINDOW earlier_rows AS (PARTITION BY video_id ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
