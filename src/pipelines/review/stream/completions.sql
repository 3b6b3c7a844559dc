-- One row per job that has all the reviews that its crawler reported, and has not been announced yet.
SELECT job_id, expected_count, total_reviews AS actual_count
FROM {{jobs}} AS jobs
WHERE collection_status = 'done'
  AND total_reviews >= expected_count
  AND NOT EXISTS (SELECT 1 FROM {{completions}} AS announced WHERE announced.job_id = jobs.job_id)
