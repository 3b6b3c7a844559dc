-- One row per row of {{recent}}. Retention keeps only the changes of an expired row's counts, so its views are added up again.
WITH before AS (
  SELECT video_id, sum(count_changes.views) AS views FROM {{events}} WHERE is_expired AND fetched_at < $from GROUP BY video_id
)

SELECT
  recent.* EXCLUDE (view_count),
  CASE
    WHEN count_changes.views IS NULL THEN view_count
    ELSE CAST(coalesce(before.views, 0) + sum(count_changes.views) OVER so_far AS BIGINT)
  END AS view_count
FROM {{recent}} AS recent
LEFT JOIN before USING (video_id)
WINDOW so_far AS (PARTITION BY video_id ORDER BY count_changes.position ROWS UNBOUNDED PRECEDING)
