-- One row per open station: the first of the snapshots in a row that have had its present count, and whether one with
-- another count was seen before them.
WITH seen AS @inlined() (
  SELECT
    stt_id, @epoch_ms(crt_ts) AS at_ms,
    snapshots.lst_prk_cnt <> latest.bikes OR snapshots.is_renting IS false AS differs
  FROM {{snapshots}} AS snapshots
  JOIN {{latest}} AS latest USING (stt_id)
  WHERE latest.is_open AND (latest.bikes = 0 OR NOT $onlyEmpty)
),

changes AS (
  SELECT stt_id, max(at_ms) FILTER (WHERE differs) AS before_ms FROM seen GROUP BY stt_id
)

SELECT stt_id, min(at_ms) AS "sinceMs", before_ms IS NOT NULL AS "hasChanged"
FROM seen
JOIN changes USING (stt_id)
WHERE before_ms IS NULL OR at_ms > before_ms
GROUP BY stt_id, before_ms
