-- One row per station seen from the first hour to the last (yyyyMMddHH), with its totals and its latest count.
WITH totals AS (
  SELECT
    stt_id,
    max_by(stt_nm, concat(ymd, hh)) AS stt_nm,
    sum(rent_cnt) AS rent_cnt,
    sum(return_cnt) AS return_cnt,
    max_by(lst_prk_cnt, concat(ymd, hh)) AS lst_prk_cnt
  FROM {{hourly}}
  WHERE concat(ymd, hh) BETWEEN $firstHour AND $lastHour
  GROUP BY stt_id
)

SELECT * FROM totals ORDER BY rent_cnt + return_cnt DESC, stt_id
