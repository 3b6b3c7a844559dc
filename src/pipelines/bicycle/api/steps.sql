-- One row per ten minutes in which a station was seen.
SELECT
  substr(crt_dttm, 12, 4) || '0' AS "time",
  CAST(sum(rent_cnt) AS BIGINT) AS rentals,
  CAST(sum(return_cnt) AS BIGINT) AS "returns",
  max_by(lst_prk_cnt, crt_ts) AS parked
FROM {{snapshots}}
WHERE stt_id = $station
GROUP BY 1
ORDER BY 1
