-- One row per fetched sighting that the reservoir picked, in the order that they came.
WITH numbered AS (
  SELECT *, row_number() OVER () - 1 AS position FROM {{fetched}}
)
SELECT * EXCLUDE (position)
FROM numbered
WHERE position IN (SELECT position FROM {{sampledPositions}})
ORDER BY position
