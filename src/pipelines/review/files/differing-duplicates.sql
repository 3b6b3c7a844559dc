-- One row per file with a review whose id also belongs to a different text or rating, in the input or in the table.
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

differing_ids AS (
  SELECT max(_source) AS source, review_id
  FROM versions
  GROUP BY job_id, review_id
  HAVING min(text_hash) <> max(text_hash) OR min(rating) <> max(rating)
)

SELECT source, count(*) AS differing, min(review_id) AS example
FROM differing_ids
WHERE source IS NOT NULL
GROUP BY source
ORDER BY source
