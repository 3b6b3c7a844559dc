-- One row per review in the input, with its ids, and whether an earlier row has the same.
WITH all_ids AS (
  SELECT _source, _line, coalesce(job_id, $jobId) AS job_id, review_id FROM {{input}} WHERE review_id IS NOT NULL
  UNION ALL
  SELECT _source, _line, job_id, review_id FROM {{madeIds}}
)

SELECT *, row_number() OVER (PARTITION BY job_id, review_id ORDER BY _source, _line) > 1 AS is_repeat FROM all_ids
