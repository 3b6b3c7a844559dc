-- One row per event that falls in a stale block of windows.
WITH near AS (
  SELECT artist, block FROM stale_blocks
  UNION
  SELECT artist, block + 1 FROM stale_blocks
)

SELECT artist, video_id, author_id, event_ts, gain, first_window, last_window
FROM event_spans SEMI JOIN near
  ON near.artist = event_spans.artist AND near.block = CAST(floor(last_window / $block) AS BIGINT)
