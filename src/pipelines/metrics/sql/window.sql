-- One row per article that was liked or commented on in the window, with its score there and in the window before.
WITH likes AS (
  SELECT article_id, created_at >= $start_ms AS is_current, count(DISTINCT row_id) + count(*) - count(row_id) AS counted
  FROM {{article_likes}}
  WHERE created_at >= $previous_ms AND created_at < $end_ms
  GROUP BY 1, 2
),

comments AS (
  SELECT article_id, created_at >= $start_ms AS is_current, count(DISTINCT row_id) + count(*) - count(row_id) AS counted
  FROM {{comments}}
  WHERE created_at >= $previous_ms AND created_at < $end_ms
  GROUP BY 1, 2
),

gains AS (
  SELECT article_id, is_current, counted AS likes, 0 AS comments FROM likes
  UNION ALL
  SELECT article_id, is_current, 0 AS likes, counted AS comments FROM comments
),

totals AS (
  SELECT
    article_id,
    sum(CASE WHEN is_current THEN likes ELSE 0 END) AS likes,
    sum(CASE WHEN is_current THEN comments ELSE 0 END) AS comments,
    sum(CASE WHEN is_current THEN 0 ELSE likes END) AS previous_likes,
    sum(CASE WHEN is_current THEN 0 ELSE comments END) AS previous_comments
  FROM gains
  WHERE article_id IN (SELECT article_id FROM {{scores}} WHERE metric_date = CAST($last_day AS DATE))
  GROUP BY article_id
)

SELECT
  article_id,
  likes,
  comments,
  CAST(likes AS DOUBLE) * $like_weight + CAST(comments AS DOUBLE) * $comment_weight AS score,
  CAST(previous_likes AS DOUBLE) * $like_weight + CAST(previous_comments AS DOUBLE) * $comment_weight AS previous_score
FROM totals
WHERE likes + comments > 0
ORDER BY score DESC, length(article_id), article_id
LIMIT $top
