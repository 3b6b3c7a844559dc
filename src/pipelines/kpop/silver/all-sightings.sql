-- One row per sighting, of those in bronze and those that silver kept. A file that is imported again after retention
-- brings rows that bronze no longer knows, but that silver still has as expired ones.
SELECT {{columns}} FROM {{kept}}
UNION ALL
SELECT {{columns}}
FROM {{arrived}} AS arrived
ANTI JOIN (SELECT * FROM {{kept}} WHERE is_expired) AS expired
  ON expired.video_id = arrived.video_id
  AND expired.fetched_at = arrived.fetched_at
  AND {{sameCountsAsExpired}}
