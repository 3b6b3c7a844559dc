-- One row per review in the input that repeats an earlier one, there or in the table.
SELECT _source, _line FROM review_ids WHERE is_repeat
UNION ALL
SELECT _source, _line FROM review_ids SEMI JOIN reviews USING (job_id, review_id) WHERE NOT is_repeat
