-- One row for each of an artist's best videos, under the title that it had when last seen.
SELECT
  video_id, title, channel_title AS channel, CAST(published_at AS DATE) AS published, engagement, view_count AS views,
  coalesce(source = 'demo', false) AS is_generated
FROM {{videos}}
WHERE artist = $artist
ORDER BY engagement DESC, video_id
LIMIT $limit
