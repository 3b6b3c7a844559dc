-- One row per imported sighting, with the landing fields in their order.
SELECT
  coalesce(post_id, 'import_' || video_id) AS post_id,
  coalesce(text, '') AS text,
  lang,
  ts,
  author_id,
  video_id,
  coalesce(source, 'yt') AS source,
  channel_title,
  coalesce(fetched_at, ts) AS fetched_at,
  view_count,
  like_count,
  comment_count,
  engagement_score,
  duration_seconds,
  named_artist
FROM {{rows}}
