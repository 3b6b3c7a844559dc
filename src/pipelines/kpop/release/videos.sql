-- One row per video, with its times in milliseconds.
SELECT
  video_id, title, channel_title AS channel, artist, coalesce(kind, 'other') AS kind,
  coalesce(is_official, false) AS is_official, view_count AS views,
  @epoch_ms(published_at) AS published, @epoch_ms(first_seen) AS first_seen, @epoch_ms(last_seen) AS last_seen,
  coalesce(source = 'demo', false) AS is_generated
FROM {{videos}}
