-- One row per bronze row, with what today's dictionary and rules make of its title.
SELECT
  post_id, text, video_id, author_id, lang, ts, source,
  CASE WHEN $keepArtists THEN bronze.artist ELSE coalesce(matches.artist, $other) END AS artist,
  ingest_date, channel_title, fetched_at, view_count, like_count, comment_count, engagement_score,
  ingested_at, ingest_batch, landing_file, duration_seconds, named_artist,
  coalesce(matches.kind, 'other') AS kind,
  coalesce(matches.is_official, false) AS is_official,
  CASE WHEN $keepArtists THEN matched_with ELSE $dictionary END AS matched_with,
  bronze.artist AS earlier_artist,
  bronze.kind AS earlier_kind,
  bronze.is_official AS was_official
FROM {{bronze}} AS bronze
LEFT JOIN {{matches}} AS matches ON matches.names_key = {{namesKey}}
