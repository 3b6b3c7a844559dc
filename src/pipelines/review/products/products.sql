-- One row per product, the one with the most low ratings first. A review that several jobs crawled counts once.
WITH once AS (
  SELECT
    product, review_id, review_date,
    CASE WHEN is_valid_rating = 1 THEN rating END AS valid_rating,
    min(name) AS name, min(product_id) AS product_id, max(is_coupang_trial) AS is_trial
  FROM {{reviews}}
  GROUP BY ALL
),

named AS (
  SELECT *, count(*) OVER (PARTITION BY product, name) AS namesakes FROM once
)

SELECT
  product,
  min(product_id) AS product_id,
  first(name ORDER BY namesakes DESC, name) AS title,
  count(valid_rating) AS ratings,
  CAST(sum(CAST(valid_rating AS DECIMAL(18, 4))) AS DOUBLE) / nullif(ratings, 0) AS avg_rating,
  count(*) FILTER (valid_rating < $lowBelow) AS low_ratings,
  count(valid_rating) FILTER (is_trial = 1) AS trial_ratings
FROM named
GROUP BY product
ORDER BY low_ratings DESC, ratings DESC, title, product
