-- One row per snapshot that was read, with what it lacks of its station taken from the list of stations.
WITH stations AS (
  SELECT * FROM (
    SELECT *, row_number() OVER (PARTITION BY stt_id ORDER BY _source DESC, _line DESC) AS recency FROM {{stations}}
  ) AS listed
  WHERE recency = 1
)

SELECT
  seen.stt_id,
  coalesce(seen.stt_nm, stations.stt_nm) AS stt_nm,
  coalesce(seen.tot_rack_cnt, CASE WHEN stations.tot_rack_cnt <= $maxBikes THEN stations.tot_rack_cnt END) AS tot_rack_cnt,
  coalesce(seen.stt_lttd, stations.stt_lttd) AS stt_lttd,
  coalesce(seen.stt_lgtd, stations.stt_lgtd) AS stt_lgtd,
  seen.tot_prk_cnt, seen.rent_cnt, seen.return_cnt, seen.crt_dttm, seen.crt_hour,
  seen.disabled_cnt, seen.is_installed, seen.is_renting, seen.is_returning, seen._source, seen._line
FROM {{snapshots}} AS seen
LEFT JOIN stations ON stations.stt_id = seen.stt_id
