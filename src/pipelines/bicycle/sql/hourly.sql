-- One row per station and hour of the city's clock.
SELECT
  stt_id,
  max_by(stt_nm, CASE WHEN stt_nm IS NOT NULL THEN crt_ts END) AS stt_nm,
  ymd,
  hh,
  sum(rent_cnt) AS rent_cnt,
  sum(return_cnt) AS return_cnt,
  count(*) AS snapshots,
  count(*) FILTER (WHERE lst_prk_cnt = 0 AND is_renting IS NOT false) AS empty_snapshots,
  avg(lst_prk_cnt) AS avg_prk_cnt,
  max_by(lst_prk_cnt, CASE WHEN lst_prk_cnt IS NOT NULL THEN crt_ts END) AS lst_prk_cnt,
  max_by(stt_lttd, CASE WHEN stt_lttd IS NOT NULL THEN crt_ts END) AS stt_lttd,
  max_by(stt_lgtd, CASE WHEN stt_lgtd IS NOT NULL THEN crt_ts END) AS stt_lgtd,
  max_by(is_renting, CASE WHEN is_renting IS NOT NULL THEN crt_ts END) AS is_renting
FROM {{snapshots}}
GROUP BY ymd, hh, stt_id
