-- One row per stored snapshot that has a correction, with the corrected counts.
SELECT
  kept.stt_id, kept.stt_nm, fixes.rent_cnt, fixes.return_cnt, kept.tot_prk_cnt, kept.tot_rack_cnt, kept.stt_lttd,
  kept.stt_lgtd, fixes.basis, kept.lst_prk_cnt, kept.crt_dttm, kept.crt_ts, kept.ymd, kept.hh,
  kept.import_id, kept.import_source, kept.imported_at
FROM {{stored}} AS kept
JOIN {{corrections}} AS fixes ON fixes.stt_id = kept.stt_id AND fixes.at_ms = @epoch_ms(kept.crt_ts)
