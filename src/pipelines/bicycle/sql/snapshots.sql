-- One row per snapshot to write: each that is new, and each stored one whose counts a late arrival changes.
WITH kept AS (
  SELECT *, 1 AS copy_no FROM {{timeline}} AS timeline
  WHERE NOT EXISTS (SELECT 1 FROM {{copies}} AS copies WHERE copies.stt_id = timeline.stt_id AND copies.at_ms = timeline.at_ms)
  UNION ALL
  SELECT * FROM {{copies}} WHERE copy_no = 1
),

steps AS (
  SELECT *, {{steps}}, lag(is_new) OVER station AS follows_new
  FROM kept
  WINDOW station AS (PARTITION BY stt_id ORDER BY at_ms)
),

counted AS (
  SELECT *, {{counts}} FROM steps WHERE is_new OR (follows_new AND at_ms - previous_ms <= $maxGapMs)
)

SELECT
  stt_id, at_ms, is_new, stt_nm, tot_prk_cnt, tot_rack_cnt, stt_lttd, stt_lgtd, disabled_cnt, is_renting, is_returning,
  rentals AS rent_cnt,
  returns AS return_cnt,
  new_basis AS basis,
  at_ms - previous_ms AS gap_ms
FROM counted
WHERE is_new OR rentals <> rent_cnt OR returns <> return_cnt OR new_basis <> basis
-- Rows that jump between hours are slow to write, and beyond 100 hours DuckDB begins a new file at every jump.
ORDER BY at_ms
