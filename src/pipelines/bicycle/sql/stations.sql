-- One row per station seen from the first hour to the last (yyyyMMddHH), with its totals and its latest count.
WITH hours AS (
  SELECT *, concat(ymd, hh) AS ymdh FROM {{hourly}} WHERE concat(ymd, hh) BETWEEN $firstHour AND $lastHour
),

-- The last hour may lack a name or a count. DuckDB's max_by skips a null value, but Spark's would return it.
totals AS (
  SELECT
    stt_id,
    max_by(stt_nm, CASE WHEN stt_nm IS NOT NULL THEN ymdh END) AS stt_nm,
    sum(rent_cnt) AS rent_cnt,
    sum(return_cnt) AS return_cnt,
    max_by(lst_prk_cnt, CASE WHEN lst_prk_cnt IS NOT NULL THEN ymdh END) AS lst_prk_cnt,
    max_by(is_renting IS false, ymdh) AS is_closed
  FROM hours
  GROUP BY stt_id
)

SELECT * FROM totals ORDER BY rent_cnt + return_cnt DESC, stt_id
