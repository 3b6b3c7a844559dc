-- One row per stored snapshot that has a correction, with the corrected counts.
SELECT
  stored.stt_id, stored.stt_nm, corrections.rent_cnt, corrections.return_cnt, stored.tot_prk_cnt, stored.tot_rack_cnt, stored.stt_lttd,
  stored.stt_lgtd, corrections.basis, stored.lst_prk_cnt, stored.crt_dttm, stored.crt_ts, stored.ymd, stored.hh,
  stored.import_id, stored.import_source, stored.imported_at, stored.disabled_cnt, stored.is_renting, stored.is_returning
FROM {{stored}} AS stored
JOIN {{corrections}} AS corrections ON corrections.stt_id = stored.stt_id AND corrections.at_ms = @epoch_ms(stored.crt_ts)
