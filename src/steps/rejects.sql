-- One row per bad row that is not in `rejects` yet.
SELECT $pipeline AS pipeline, found.source, found.line, found.raw, found.reason, @timestamp_ms($now) AS rejected_at
FROM {{rejects}} AS found
WHERE NOT EXISTS (
  SELECT 1
  FROM {{stored}} AS earlier
  WHERE earlier.pipeline = $pipeline
    AND earlier.source = found.source
    AND earlier.line IS NOT DISTINCT FROM found.line
    AND earlier.raw IS NOT DISTINCT FROM found.raw
)
