-- One row per act and video that is credited to it, under the title that it had when last seen.
SELECT
  artist, video_id, title, channel_title AS channel, {{publishedDay}} AS published, engagement, view_count AS views,
  coalesce(kind, 'other') AS kind,
  coalesce(is_official, false) AS is_official,
  coalesce(source = 'demo', false) AS is_generated
FROM {{videos}}
WHERE artist IN ($artists)
ORDER BY engagement DESC, video_id
