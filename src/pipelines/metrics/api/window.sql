-- One row per article whose stored counts rose from the day `start` to the day `end`, with the rise before that.
WITH totals AS (
  SELECT
    article_id,
    sum(likes_count * sign) AS likes,
    sum(comments_count * sign) AS comments,
    sum(hot_score * sign) AS score,
    sum(hot_score * CASE metric_date WHEN $start THEN 1 WHEN $before THEN -1 ELSE 0 END) AS previous_score
  FROM (SELECT *, CASE metric_date WHEN $end THEN 1 WHEN $start THEN -1 ELSE 0 END AS sign FROM {{scores}})
  GROUP BY article_id
)

SELECT article_id, likes, comments, score, CASE WHEN $before IS NOT NULL THEN previous_score END AS previous_score
FROM totals
WHERE likes > 0 OR comments > 0
ORDER BY score DESC, length(article_id), article_id
LIMIT $top
