-- One row per artist and block of windows to compute again.
SELECT artist, block FROM changed_spans
UNION
-- The watermark has moved across these, which changes is_final.
SELECT artist, block FROM event_spans WHERE event_ts BETWEEN $crossedFrom AND $crossedTo
