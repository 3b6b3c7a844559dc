-- One row per snapshot that was read, with its time as an instant. A station that is not installed is closed both ways.
SELECT
  stt_id, stt_nm, stt_lttd, stt_lgtd,
  CAST(tot_prk_cnt AS INT) AS tot_prk_cnt, CAST(tot_rack_cnt AS INT) AS tot_rack_cnt, CAST(rent_cnt AS INT) AS rent_cnt,
  CAST(return_cnt AS INT) AS return_cnt, CAST(disabled_cnt AS INT) AS disabled_cnt,
  least(is_installed, is_renting) > 0 AS is_renting,
  least(is_installed, is_returning) > 0 AS is_returning,
  {{time}} AS at_ms,
  _source, _line
FROM {{input}}
