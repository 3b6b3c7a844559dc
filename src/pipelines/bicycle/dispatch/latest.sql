-- One row per station with a recent count of bikes: the last one, and what is known of the station.
SELECT
  stt_id,
  max_by(stt_nm, crt_ts) AS stt_nm,
  max_by(lst_prk_cnt, crt_ts) AS bikes,
  max_by(is_renting IS NOT false, crt_ts) AS is_open,
  -- Feeds give 0 for racks that they do not know, and 0, 0 for such a place.
  max_by(nullif(tot_rack_cnt, 0), crt_ts) AS racks,
  max_by(nullif(stt_lttd, 0), crt_ts) AS latitude,
  max_by(nullif(stt_lgtd, 0), crt_ts) AS longitude
FROM {{snapshots}}
GROUP BY stt_id
