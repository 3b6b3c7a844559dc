-- One row per video with a sighting that is due to expire, and where its expired ones end. Unless it `is_in_order`, a
-- late sighting lies among those, or they are too old a kind to have changes, and all are written again.
SELECT
  video_id,
  max(count_changes.position) AS last_position,
  CAST(sum(count_changes.views) AS BIGINT) AS last_views,
  CAST(sum(count_changes.likes) AS BIGINT) AS last_likes,
  CAST(sum(count_changes.comments) AS BIGINT) AS last_comments,
  count(CASE WHEN is_expired THEN 1 END) = count(count_changes.position)
    AND coalesce(max(CASE WHEN is_expired THEN fetched_at END) < min(CASE WHEN NOT is_expired THEN fetched_at END), true)
    AS is_in_order
FROM {{events}}
WHERE is_expired OR fetched_at < $cutoff
GROUP BY video_id
HAVING NOT bool_and(is_expired)
