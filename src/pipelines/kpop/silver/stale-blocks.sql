-- One row per artist and block of windows to compute again. A block is long enough that an event touches at most two.
WITH causes AS (
  SELECT artist, first_window, last_window FROM changed_spans
  UNION ALL
  -- The watermark has moved across these, which changes is_final.
  SELECT artist, first_window, last_window FROM event_spans WHERE event_ts BETWEEN $crossedFrom AND $crossedTo
)

SELECT artist, CAST(floor(first_window / $block) AS BIGINT) AS block FROM causes
UNION
SELECT artist, CAST(floor(last_window / $block) AS BIGINT) FROM causes
