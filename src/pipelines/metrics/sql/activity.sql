-- One row per article and day on which it gained something. Days count from the first that is scored.
WITH articles AS (
  SELECT id AS article_id, min({{day}}) AS day_no, count(*) AS listed
  FROM {{t_article}}
  GROUP BY id
),

-- A row that an export repeats, with the same id, counts once.
likes AS (
  SELECT article_id, {{day}} AS day_no, count(*) AS listed, count(DISTINCT row_id) + count(*) - count(row_id) AS counted
  FROM {{article_likes}}
  GROUP BY 1, 2
),

comments AS (
  SELECT article_id, {{day}} AS day_no, count(*) AS listed, count(DISTINCT row_id) + count(*) - count(row_id) AS counted
  FROM {{comments}}
  GROUP BY 1, 2
),

gains AS (
  SELECT article_id, day_no, listed, 1 AS articles, 0 AS likes, 0 AS comments FROM articles
  UNION ALL
  SELECT article_id, day_no, listed, 0 AS articles, counted AS likes, 0 AS comments FROM likes
  UNION ALL
  SELECT article_id, day_no, listed, 0 AS articles, 0 AS likes, counted AS comments FROM comments
)

SELECT
  article_id,
  day_no,
  sum(articles) AS articles,
  sum(likes) AS likes,
  sum(comments) AS comments,
  sum(listed - articles - likes - comments) AS duplicates
FROM gains
GROUP BY article_id, day_no
