-- One row per premiere, with the time for which it was last scheduled.
SELECT
  video_id,
  max_by(due_at, CASE WHEN due_at IS NOT NULL THEN fetched_at END) AS due_at,
  min(opened_at) AS opened_at,
  max(fetched_at) AS fetched_at
FROM {{premieres}}
GROUP BY video_id
