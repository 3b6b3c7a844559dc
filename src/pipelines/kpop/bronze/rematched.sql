-- One row per bronze row, with the artist that the dictionary gives it today.
SELECT
  post_id, text, video_id, author_id, lang, ts, source,
  coalesce(title_artists.artist, $other) AS artist,
  ingest_date, channel_title, fetched_at, view_count, like_count, comment_count, engagement_score,
  ingested_at, ingest_batch,
  bronze.artist AS earlier_artist
FROM bronze
LEFT JOIN title_artists ON names_key = @hash(text, author_id, channel_title)
