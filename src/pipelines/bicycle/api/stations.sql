-- One row per station seen in one hour of the day, or in any.
SELECT
  stt_id,
  max_by(stt_nm, hh) AS stt_nm,
  max_by(stt_lttd, hh) AS latitude,
  max_by(stt_lgtd, hh) AS longitude,
  CAST(sum(rent_cnt) AS BIGINT) AS rentals,
  CAST(sum(return_cnt) AS BIGINT) AS "returns",
  max_by(lst_prk_cnt, hh) AS parked
FROM {{hourly}}
WHERE $hour IS NULL OR CAST(hh AS INT) = $hour
GROUP BY stt_id
ORDER BY rentals DESC, "returns" DESC, stt_id
