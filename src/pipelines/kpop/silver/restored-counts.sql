-- One row per row of silver_events, with the counts of expired ones added up again from their changes.
WITH expired AS (
  SELECT
    *,
    sum(count_changes.views) OVER so_far AS views,
    sum(count_changes.likes) OVER so_far AS likes,
    sum(count_changes.comments) OVER so_far AS comments,
    -- Format 1 kept only the score of an expired row, and the highest counts in the video's last one.
    bool_or(coalesce(view_count, like_count, comment_count) IS NOT NULL) OVER (PARTITION BY video_id)
      AND coalesce(view_count, like_count, comment_count, engagement_score) IS NOT NULL AS had_counters
  FROM {{events}}
  WHERE is_expired
  WINDOW so_far AS (PARTITION BY video_id ORDER BY count_changes.position ROWS UNBOUNDED PRECEDING)
)

SELECT
  {{otherColumns}},
  CASE WHEN count_changes.views IS NULL THEN view_count ELSE CAST(views AS BIGINT) END AS view_count,
  CASE WHEN count_changes.likes IS NULL THEN like_count ELSE CAST(likes AS BIGINT) END AS like_count,
  CASE WHEN count_changes.comments IS NULL THEN comment_count ELSE CAST(comments AS BIGINT) END AS comment_count,
  coalesce(has_counters, had_counters) AS has_counters
FROM expired
UNION ALL
SELECT {{otherColumns}}, view_count, like_count, comment_count, has_counters
FROM {{events}}
WHERE NOT is_expired
