-- One row per new sighting: a video with counts that bronze has not taken within the look-back.
WITH incoming AS @inlined() (
  SELECT
    _source, _line, post_id, text, video_id, author_id, lang, ts, source, channel_title,
    coalesce(fetched_at, ts) AS fetched_at,
    view_count, like_count, comment_count, engagement_score,
    @hash(video_id, view_count, like_count, comment_count, engagement_score) AS counts_key
  FROM {{incoming}}
),

-- Few rows repeat, so only those that may are sorted.
repeated_keys AS (
  SELECT @hash(video_id, view_count, like_count, comment_count, engagement_score) AS counts_key
  FROM {{incoming}}
  GROUP BY 1
  HAVING count(*) > 1
),

repeats AS (
  SELECT
    incoming.*,
    row_number() OVER (
      PARTITION BY video_id, view_count, like_count, comment_count, engagement_score
      ORDER BY fetched_at, _source, _line
    ) AS occurrence
  FROM incoming SEMI JOIN repeated_keys ON incoming.counts_key = repeated_keys.counts_key
),

earliest AS (
  SELECT incoming.*, 1 AS occurrence
  FROM incoming ANTI JOIN repeated_keys ON incoming.counts_key = repeated_keys.counts_key
  UNION ALL
  SELECT * FROM repeats WHERE occurrence = 1
),

fresh AS (
  SELECT earliest.*
  FROM earliest ANTI JOIN taken_before AS taken
    ON taken.video_id = earliest.video_id
    AND taken.view_count IS NOT DISTINCT FROM earliest.view_count
    AND taken.like_count IS NOT DISTINCT FROM earliest.like_count
    AND taken.comment_count IS NOT DISTINCT FROM earliest.comment_count
    AND taken.engagement_score IS NOT DISTINCT FROM earliest.engagement_score
)

SELECT
  coalesce(post_id, video_id) AS post_id,
  text, video_id, author_id, lang, ts, source,
  coalesce(title_artists.artist, $other) AS artist,
  $today AS ingest_date,
  channel_title, fetched_at, view_count, like_count, comment_count, engagement_score,
  $now AS ingested_at,
  $batch AS ingest_batch
FROM fresh
LEFT JOIN title_artists ON names_key = @hash(text, author_id, channel_title)
