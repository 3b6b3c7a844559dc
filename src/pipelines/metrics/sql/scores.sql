-- One row per article and scored day, from the day on which the article exists.
WITH running AS (
  SELECT
    article_id,
    day_no,
    coalesce(lead(day_no) OVER history, $days) AS next_day_no,
    sum(articles) OVER history AS articles,
    sum(likes) OVER history AS likes,
    sum(comments) OVER history AS comments
  FROM {{activity}}
  WHERE day_no < $days
  WINDOW history AS (PARTITION BY article_id ORDER BY day_no)
),

-- Running totals hold from one day of activity until the next.
daily AS (
  SELECT article_id, likes, comments, @series(day_no, next_day_no - 1, 1) AS scored_day_no
  FROM running
  WHERE articles > 0
)

SELECT
  article_id,
  @add_days(CAST($first_day AS DATE), scored_day_no) AS metric_date,
  likes AS likes_count,
  comments AS comments_count,
  CAST(likes AS DOUBLE) * $like_weight + CAST(comments AS DOUBLE) * $comment_weight AS hot_score,
  @timestamp_ms($now) AS updated_at
FROM daily
