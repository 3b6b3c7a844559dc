-- One row per artist and each of its best videos, under the title that it had when last seen.
WITH videos AS (
  SELECT artist, video_id, max(score) AS engagement, max(view_count) AS views, min(ts) AS ts
  FROM silver_events
  GROUP BY artist, video_id
),

best AS (
  SELECT * FROM videos QUALIFY row_number() OVER (PARTITION BY artist ORDER BY engagement DESC, video_id) <= $most
),

described AS (
  SELECT
    video_id,
    max_by("text", fetched_at) AS title,
    max_by(channel_title, fetched_at) AS channel,
    bool_or(source = 'demo') AS is_generated
  FROM bronze
  SEMI JOIN best USING (video_id)
  GROUP BY video_id
)

SELECT
  artist, video_id, title, channel, @day_of_ms(ts) AS published, engagement, views,
  coalesce(is_generated, false) AS is_generated
FROM best
LEFT JOIN described USING (video_id)
ORDER BY artist, engagement DESC, video_id
