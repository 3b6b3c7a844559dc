-- One row: the last day's totals, and what was not counted.
WITH latest AS (
  SELECT count(*) AS articles, sum(likes_count) AS likes, sum(comments_count) AS comments
  FROM {{scores}}
  WHERE metric_date = CAST($last_day AS DATE)
),

orphans AS (
  SELECT coalesce(sum(likes), 0) AS orphan_likes, coalesce(sum(comments), 0) AS orphan_comments
  FROM {{activity}} AS gained
  WHERE day_no < $days
    AND NOT EXISTS (SELECT 1 FROM {{activity}} AS known WHERE known.article_id = gained.article_id AND known.articles > 0)
),

repeats AS (
  SELECT sum(duplicates) AS duplicates FROM {{activity}}
)

SELECT articles, likes, comments, orphan_likes, orphan_comments, duplicates
FROM latest CROSS JOIN orphans CROSS JOIN repeats
