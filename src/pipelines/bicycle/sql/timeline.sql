-- One row per snapshot that was read, and per stored one near them.
SELECT
  stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt,
  disabled_cnt, is_renting, is_returning, at_ms,
  CASE WHEN coalesce(rent_cnt, return_cnt) IS NOT NULL THEN 'reported' END AS basis,
  true AS is_new, _source, _line, CAST(NULL AS STRING) AS import_id, CAST(NULL AS STRING) AS import_source
FROM {{incoming}}
UNION ALL
SELECT
  stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt,
  disabled_cnt, is_renting, is_returning, @epoch_ms(crt_ts) AS at_ms,
  basis,
  false AS is_new, '' AS _source, 0 AS _line, import_id, import_source
FROM {{stored}}
WHERE crt_ts BETWEEN @timestamp_ms($fromMs) AND @timestamp_ms($toMs)
