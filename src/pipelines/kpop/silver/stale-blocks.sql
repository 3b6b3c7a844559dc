-- One row per artist and block of windows to compute again.
SELECT artist, block FROM {{changedSpans}}
UNION
-- The watermark has moved across these, which changes is_final.
SELECT artist, block FROM {{crossedSpans}} WHERE event_ts BETWEEN $crossedFrom AND $crossedTo
