-- One row per file that has reviews whose id another review has too, there or in the table, with other contents.
WITH stored AS (
  SELECT job_id, review_id, review_text FROM {{stored}} AS stored SEMI JOIN {{ids}} AS ids USING (job_id, review_id)
),

shared_ids AS (
  SELECT job_id, review_id FROM {{ids}} WHERE is_repeat
  UNION ALL
  SELECT job_id, review_id FROM stored
),

incoming AS (
  SELECT _source, coalesce(job_id, $jobId) AS job_id, review_id, review_text, rating FROM {{rows}}
),

versions AS (
  SELECT _source, job_id, review_id, @hash(review_text) AS text_hash, rating
  FROM incoming SEMI JOIN shared_ids USING (job_id, review_id)
  UNION ALL
  -- A stored rating may have been put on five stars, so it is not compared.
  SELECT CAST(NULL AS STRING) AS _source, job_id, review_id, @hash(review_text) AS text_hash, CAST(NULL AS DOUBLE) AS rating
  FROM stored
),

differing AS (
  SELECT max(_source) AS source, review_id
  FROM versions
  GROUP BY job_id, review_id
  HAVING min(text_hash) <> max(text_hash) OR min(rating) <> max(rating)
)

SELECT source, count(*) AS ids, min(review_id) AS example
FROM differing
WHERE source IS NOT NULL
GROUP BY source
ORDER BY source
