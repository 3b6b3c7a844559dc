-- One row per bronze row, with what today's dictionary and rules make of its title. A row whose title retention has
-- removed keeps its answer.
WITH stored AS (
  SELECT *, coalesce(matched_with = 'expired', false) AS has_lost_title FROM {{bronze}}
)

SELECT
  post_id, text, video_id, author_id, lang, ts, source,
  CASE WHEN $keepArtists OR has_lost_title THEN stored.artist ELSE coalesce(matches.artist, $other) END AS artist,
  ingest_date, channel_title, fetched_at, view_count, like_count, comment_count, engagement_score,
  ingested_at, ingest_batch, landing_file, duration_seconds, named_artist,
  CASE WHEN has_lost_title THEN stored.kind ELSE coalesce(matches.kind, 'other') END AS kind,
  CASE WHEN has_lost_title THEN stored.is_official ELSE coalesce(matches.is_official, false) END AS is_official,
  CASE WHEN $keepArtists OR has_lost_title THEN matched_with ELSE $dictionary END AS matched_with,
  stored.artist AS earlier_artist,
  stored.kind AS earlier_kind,
  stored.is_official AS was_official
FROM stored
LEFT JOIN {{matches}} AS matches ON matches.names_key = {{namesKey}}
