-- One row per job, with its commonest product and how far its crawl has come.
WITH products AS (
  SELECT job_id, title, count(*) AS reviews FROM {{reviews}} WHERE title IS NOT NULL GROUP BY job_id, title
),

named AS (
  SELECT
    job_id,
    first(title ORDER BY reviews DESC, title)
      || CASE WHEN count(*) > 1 THEN ' and ' || (count(*) - 1) || ' more' ELSE '' END AS product
  FROM products
  GROUP BY job_id
)

SELECT
  job_id, product,
  CASE
    WHEN collection_status IS NULL THEN 'no report'
    WHEN collection_status = 'fail' THEN 'crawl failed'
    WHEN total_reviews >= expected_count THEN 'complete'
    ELSE 'waiting for reviews'
  END AS state,
  total_reviews, expected_count, valid_reviews, trial_reviews, avg_rating, avg_rating_without_trial
FROM {{jobs}}
LEFT JOIN named USING (job_id)
ORDER BY total_reviews DESC, job_id
