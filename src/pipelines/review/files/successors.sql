-- One row per review of the undone import that a later import also held: the earliest such copy.
WITH copies AS (
  SELECT
    saved.*,
    row_number() OVER (PARTITION BY saved.job_id, saved.review_id ORDER BY saved.reviews_version, saved.import_id) AS place
  FROM {{duplicates}} AS saved
  JOIN {{imports}} AS imports ON imports.import_id = saved.import_id AND saved.reviews_version >= imports.reviews_version
  WHERE saved.import_id <> $importId
    AND saved.reviews_version > $importVersion
    AND EXISTS (
      SELECT 1
      FROM {{reviews}} AS undone
      WHERE undone.import_id = $importId AND undone.job_id = saved.job_id AND undone.review_id = saved.review_id
    )
)

SELECT {{reviewColumns}}, nullif(import_id, $kafkaId) AS import_id FROM copies WHERE place = 1
