-- One row per new snapshot, with its time in the forms that the table has, and the import that brings it.
SELECT
  stt_id, stt_nm, rent_cnt, return_cnt, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, basis,
  tot_prk_cnt AS lst_prk_cnt,
  @format_ms(at_ms + {{offset}}, 'yyyy-MM-dd HH:mm:ss') AS crt_dttm,
  @timestamp_ms(at_ms) AS crt_ts,
  @format_ms(at_ms + {{offset}}, 'yyyyMMdd') AS ymd,
  @format_ms(at_ms + {{offset}}, 'HH') AS hh,
  $importId AS import_id,
  $importSource AS import_source,
  @timestamp_ms($importedAt) AS imported_at
FROM {{changed}}
WHERE is_new
