-- One row per imported sighting, with the landing fields in their order, and then its file and line.
SELECT
  coalesce(post_id, 'import_' || video_id) AS post_id,
  coalesce(text, '') AS text,
  lang,
  ts,
  author_id,
  video_id,
  coalesce(source, 'yt') AS source,
  channel_title,
  -- A list of titles gets the import's earliest time, so that it never moves the as-of day.
  CASE WHEN fetched_at = $timeOfOtherRows THEN coalesce(ts, $firstTime) ELSE coalesce(fetched_at, ts) END AS fetched_at,
  view_count,
  like_count,
  comment_count,
  engagement_score,
  duration_seconds,
  named_artist,
  -- A broken cell must not count as one more country, but a column that --map names is believed.
  CASE WHEN strlen(country) = 2 OR $isCountryMapped THEN upper(country) END AS country,
  chart_rank,
  due_at,
  opened_at,
  _source,
  _line
FROM {{sightings}}
