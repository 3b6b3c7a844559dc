-- One row per new snapshot, with its time in the forms that the table has, and the import that brings it.
SELECT
  stt_id, stt_nm, rent_cnt, return_cnt, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, basis,
  disabled_cnt, is_renting, is_returning,
  tot_prk_cnt AS lst_prk_cnt,
  crt_dttm, crt_ts, ymd, hh,
  $importId AS import_id,
  $importSource AS import_source,
  @timestamp_ms($importedAt) AS imported_at
FROM {{changed}} AS changed
-- A poll's stations share their time, so each is written out once.
JOIN (
  SELECT
    at_ms,
    @format_ms(at_ms + {{offset}}, 'yyyy-MM-dd HH:mm:ss') AS crt_dttm,
    @timestamp_ms(at_ms) AS crt_ts,
    @format_ms(at_ms + {{offset}}, 'yyyyMMdd') AS ymd,
    @format_ms(at_ms + {{offset}}, 'HH') AS hh
  FROM {{changed}}
  GROUP BY at_ms
) AS times ON times.at_ms = changed.at_ms
WHERE is_new
