-- One row per import whose snapshots were read again, with how many of the copies differ. A null id stands for
-- repeats within this input, and for rows stored in format 1, which name no import.
WITH compared AS (
  SELECT
    kept.import_id, kept.import_source, kept.stt_id, kept.at_ms,
    seen.tot_prk_cnt IS DISTINCT FROM kept.tot_prk_cnt
      OR seen.rent_cnt <> kept.rent_cnt OR seen.return_cnt <> kept.return_cnt AS differs
  FROM {{copies}} AS seen
  JOIN {{copies}} AS kept ON kept.stt_id = seen.stt_id AND kept.at_ms = seen.at_ms
  WHERE kept.copy_no = 1 AND seen.copy_no > 1 AND seen.is_new
)

SELECT
  import_id AS id,
  min(import_source) AS source,
  count(*) FILTER (WHERE differs) AS differing,
  min_by(stt_id, at_ms) FILTER (WHERE differs) AS station,
  min(at_ms) FILTER (WHERE differs) AS "firstMs",
  max(at_ms) FILTER (WHERE differs) AS "lastMs"
FROM compared
GROUP BY import_id
