-- One row per snapshot that was read, with its time as an instant. A station that is not installed is closed both ways.
SELECT
  stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt, disabled_cnt,
  least(is_installed, is_renting) > 0 AS is_renting,
  least(is_installed, is_returning) > 0 AS is_returning,
  {{time}} AS at_ms,
  _source, _line
FROM {{input}}
