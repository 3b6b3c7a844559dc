-- One row per snapshot to write, with its time in the forms that the table has.
SELECT
  stt_id, stt_nm, rent_cnt, return_cnt, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, basis,
  tot_prk_cnt AS lst_prk_cnt,
  @format_ms(at_ms + $seoulOffsetMs, 'yyyy-MM-dd HH:mm:ss') AS crt_dttm,
  @timestamp_ms(at_ms) AS crt_ts,
  @format_ms(at_ms + $seoulOffsetMs, 'yyyyMMdd') AS ymd,
  @format_ms(at_ms + $seoulOffsetMs, 'HH') AS hh
FROM changed_snapshots
