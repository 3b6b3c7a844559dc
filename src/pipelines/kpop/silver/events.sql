-- One row per sighting, with its gain over the video's earlier score.
-- The order of a video's sightings depends only on their values, never on when they arrived.
WITH highs AS (
  SELECT
    *,
    row_number() OVER so_far AS position,
    first_value(matched_artist) OVER so_far AS artist,
    coalesce(view_count, like_count, comment_count, engagement_score) IS NOT NULL AS has_counts,
    max(view_count) OVER so_far AS views,
    max(like_count) OVER so_far AS likes,
    max(comment_count) OVER so_far AS comments
  FROM {{sightings}}
  WINDOW so_far AS (
    PARTITION BY video_id
    ORDER BY
      fetched_at, view_count NULLS FIRST, like_count NULLS FIRST, comment_count NULLS FIRST,
      engagement_score NULLS FIRST, ts, matched_artist, author_id NULLS LAST
    ROWS UNBOUNDED PRECEDING
  )
),

scored AS (
  SELECT
    *,
    CASE
      WHEN engagement_score IS NOT NULL THEN engagement_score
      WHEN coalesce(views, likes, comments) IS NULL THEN 1
      ELSE CAST(coalesce(views, 0) AS DOUBLE) * $viewWeight
        + CAST(coalesce(likes, 0) AS DOUBLE) * $likeWeight
        + CAST(coalesce(comments, 0) AS DOUBLE) * $commentWeight
    END AS own_score
  FROM highs
),

compared AS (
  SELECT
    *,
    coalesce(max(own_score) OVER earlier, 0) AS earlier_score,
    coalesce(max(has_counts) OVER earlier, false) AS had_counts
  FROM scored
  WINDOW earlier AS (PARTITION BY video_id ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)

SELECT
  *,
  position = 1 AS is_first,
  greatest(own_score, earlier_score) AS score,
  greatest(own_score - earlier_score, 0) AS gain,
  CASE
    WHEN position = 1 THEN ts
    WHEN own_score <= earlier_score THEN NULL
    WHEN has_counts AND NOT had_counts THEN ts
    ELSE fetched_at
  END AS event_ts
FROM compared
