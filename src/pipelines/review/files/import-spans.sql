-- One row per import: how many different reviews it held, stored or not, and when they were written.
SELECT
  import_id,
  count(*) AS review_count,
  min(review_timestamp) AS first_time,
  max(review_timestamp) AS last_time
FROM (
  SELECT import_id, job_id, review_id, review_timestamp FROM {{reviews}} WHERE import_id IS NOT NULL
  UNION
  SELECT import_id, job_id, review_id, review_timestamp FROM {{duplicates}}
) AS held
GROUP BY import_id
