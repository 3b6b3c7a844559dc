-- One row: what undoing an import touches.
SELECT
  (SELECT count(*) FROM {{reviews}} WHERE import_id = $importId) AS stored,
  (SELECT count(*) FROM {{successors}} WHERE import_id IS NULL) AS unpublished,
  (
    SELECT count(*) FROM {{completions}} WHERE job_id IN (SELECT job_id FROM {{reviews}} WHERE import_id = $importId)
  ) AS announced
