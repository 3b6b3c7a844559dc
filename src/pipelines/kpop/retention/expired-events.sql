-- One row per sighting that expires. Its counts are replaced by their changes since the video's previous sighting.
-- Those are enough to compute silver again after a late row, an undo or new weights. A video in {{earlier}} goes on
-- from where its expired sightings ended.
WITH numbered AS (
  SELECT *, row_number() OVER (PARTITION BY video_id ORDER BY {{order}}) AS position FROM {{events}}
)

SELECT
  {{keptColumns}},
  NULL AS view_count, NULL AS like_count, NULL AS comment_count,
  true AS is_expired,
  @struct(
    'position', CAST(position + coalesce(last_position, 0) AS INT),
    'views', view_count - coalesce(@last_known(view_count) OVER earlier_rows, last_views, 0),
    'likes', like_count - coalesce(@last_known(like_count) OVER earlier_rows, last_likes, 0),
    'comments', comment_count - coalesce(@last_known(comment_count) OVER earlier_rows, last_comments, 0)
  ) AS count_changes
FROM numbered LEFT JOIN {{earlier}} AS earlier USING (video_id)
WINDOW earlier_rows AS (PARTITION BY video_id ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
