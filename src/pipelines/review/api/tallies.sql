-- One row per trait of a review and value of that trait.
WITH groups AS MATERIALIZED (
  SELECT
    is_valid, is_valid_rating, is_valid_date, is_empty_review, is_coupang_trial, yyyymm, weekday,
    CASE WHEN is_valid = 1 THEN rating END AS valid_rating,
    count(*) AS reviews
  FROM {{reviews}}
  WHERE {{inJob}}
  GROUP BY ALL
),

traits AS (
  SELECT
    CASE WHEN is_coupang_trial = 1 THEN 'trial_stars' ELSE 'regular_stars' END AS trait,
    CAST(CAST(floor(valid_rating + 0.5) AS INT) AS STRING) AS "value",
    reviews, valid_rating
  FROM groups
  UNION ALL
  SELECT 'month' AS trait, yyyymm AS "value", reviews, NULL AS valid_rating FROM groups
  UNION ALL
  SELECT 'weekday' AS trait, weekday AS "value", reviews, NULL AS valid_rating FROM groups
  UNION ALL
  SELECT 'reason' AS trait, 'invalid_rating' AS "value", reviews, NULL AS valid_rating FROM groups WHERE is_valid_rating = 0
  UNION ALL
  SELECT 'reason' AS trait, 'invalid_date' AS "value", reviews, NULL AS valid_rating FROM groups WHERE is_valid_date = 0
  UNION ALL
  SELECT 'reason' AS trait, 'empty_review' AS "value", reviews, NULL AS valid_rating FROM groups WHERE is_empty_review = 1
)

SELECT trait, "value", CAST(sum(reviews) AS BIGINT) AS reviews, sum(valid_rating * reviews) AS rating_sum
FROM traits
WHERE "value" IS NOT NULL
GROUP BY trait, "value"
ORDER BY trait, "value"
