-- One row per tag of the keywords that most reviews answer.
WITH tags AS (
  SELECT entry.keyword, entry.tag, CAST(sum(entry."count") AS BIGINT) AS reviews
  FROM (SELECT unnest(keyword_tags) AS entry FROM {{jobs}} WHERE {{inJob}})
  GROUP BY ALL
),

keywords AS (
  SELECT keyword, sum(reviews) AS answers FROM tags GROUP BY keyword ORDER BY answers DESC, keyword LIMIT $limit
)

SELECT keyword, tag, reviews, reviews / answers AS share
FROM tags
JOIN keywords USING (keyword)
ORDER BY answers DESC, keyword, reviews DESC, tag
