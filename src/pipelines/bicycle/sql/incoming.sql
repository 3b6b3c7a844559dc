-- One row per snapshot that was read, with its time as an instant.
SELECT
  stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt,
  {{time}} AS at_ms,
  _source, _line
FROM {{input}}
