-- One row per import that has rows in bronze, oldest first.
-- The sightings that the migration from format 1 recovered are left out: they belong to the batch that dropped them.
SELECT
  landing_file AS file,
  min(ingest_batch) AS first_batch,
  max(ingest_batch) AS last_batch,
  min(ingested_at) AS ingested_at,
  count(*) AS "rows",
  min(fetched_at) AS first_fetch,
  max(fetched_at) AS last_fetch
FROM {{bronze}}
WHERE landing_file IS NULL OR ingest_batch > $migratedUpTo
GROUP BY landing_file, CASE WHEN landing_file IS NULL THEN ingest_batch END
ORDER BY first_batch, file
