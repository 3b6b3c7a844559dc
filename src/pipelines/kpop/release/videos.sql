-- One row per video, with its times in milliseconds.
WITH usual AS (
  SELECT artist, kind, median(view_count) AS views
  FROM {{videos}}
  WHERE is_official AND artist <> $other
  GROUP BY artist, kind
),

timed AS (
  SELECT
    videos.*,
    @epoch_ms(published_at) AS published,
    @epoch_ms(due_at) AS due,
    -- A waiting room gathers a few views, so a file shows a premiere only by how far it is below its act's level.
    CASE
      WHEN opened_at IS NOT NULL THEN false
      WHEN due_at > last_seen OR videos.is_waiting OR view_count = 0 THEN true
      WHEN view_count <= $maxWaitingViews THEN due_at IS NOT NULL OR (
        is_official AND usual.views >= $usualToWaiting * view_count
        AND @epoch_ms(last_seen) - @epoch_ms(published_at) BETWEEN $minWait AND $maxWait
      )
    END AS has_not_opened
  FROM {{videos}} AS videos
  LEFT JOIN {{premieres}} AS premieres ON premieres.video_id = videos.video_id
  LEFT JOIN usual ON usual.artist = videos.artist AND usual.kind = videos.kind
)

SELECT
  video_id, title, channel_title AS channel, artist, coalesce(kind, 'other') AS kind,
  coalesce(is_official, false) AS is_official, view_count AS views, nullif(like_count, 0) AS likes,
  published, @epoch_ms(first_seen) AS first_seen, @epoch_ms(last_seen) AS last_seen,
  coalesce(source = 'demo', false) AS is_generated,
  coalesce(has_not_opened, false) AS is_waiting,
  CASE WHEN has_not_opened THEN due END AS due,
  coalesce(is_opening_estimated, false) AS is_opening_estimated
FROM timed
