-- One row per event and block of windows that it falls in, with the range of those windows.
-- Window n is [n × slide, n × slide + window), counted from 1970 as in Spark. Blocks are computed independently of
-- each other, which keeps running totals short and lets a run redo only the blocks that changed.
WITH ranged AS (
  SELECT
    artist, video_id, author_id, event_ts, gain,
    CAST(floor((event_ts - $window) / $slide) AS BIGINT) + 1 AS first_window,
    CAST(floor(event_ts / $slide) AS BIGINT) AS last_window
  FROM {{events}}
  WHERE event_ts IS NOT NULL
),

blocked AS (
  SELECT
    *,
    @series(CAST(floor(first_window / $block) AS BIGINT), CAST(floor(last_window / $block) AS BIGINT), 1) AS block
  FROM ranged
)

SELECT
  artist, video_id, author_id, event_ts, gain, block,
  greatest(first_window, block * $block) AS first_window,
  least(last_window, (block + 1) * $block - 1) AS last_window
FROM blocked
