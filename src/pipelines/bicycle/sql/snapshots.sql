-- One row per snapshot to write: each that is new, and each stored one whose counts a late arrival changes.
WITH timeline AS (
  SELECT
    stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt, at_ms,
    CASE WHEN coalesce(rent_cnt, return_cnt) IS NOT NULL THEN 'reported' END AS basis,
    true AS is_new, _source, _line
  FROM {{incoming}}
  UNION ALL
  SELECT
    stt_id, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, rent_cnt, return_cnt, @epoch_ms(crt_ts) AS at_ms,
    basis,
    false AS is_new, '' AS _source, 0 AS _line
  FROM {{stored}}
  WHERE crt_ts BETWEEN @timestamp_ms($fromMs) AND @timestamp_ms($toMs)
),

-- Of the copies of a (station, time), the stored one stands, or else the first to arrive.
copies AS (
  SELECT *, lag(at_ms) OVER (PARTITION BY stt_id ORDER BY at_ms, is_new, _source, _line) AS previous_ms
  FROM timeline
),

steps AS (
  SELECT
    *,
    CASE WHEN at_ms - previous_ms <= $maxGapMs THEN tot_prk_cnt - lag(tot_prk_cnt) OVER station END AS diff,
    at_ms - previous_ms <= $maxGapMs AND lag(is_new) OVER station AS follows_new
  FROM copies
  WHERE previous_ms IS DISTINCT FROM at_ms
  WINDOW station AS (PARTITION BY stt_id ORDER BY at_ms)
),

counted AS (
  SELECT *, {{counts}} FROM steps WHERE is_new OR follows_new
)

SELECT
  stt_id, at_ms, is_new, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd,
  rentals AS rent_cnt,
  returns AS return_cnt,
  new_basis AS basis,
  at_ms - previous_ms AS gap_ms
FROM counted
WHERE is_new OR rentals <> rent_cnt OR returns <> return_cnt OR new_basis <> basis
