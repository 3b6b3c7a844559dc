-- One row per known video whose new sightings change the meaning of its earlier ones: one is late, or is the first to
-- tell its act or its publish time.
SELECT DISTINCT arrived.video_id
FROM {{arrived}} AS arrived
JOIN {{videos}} AS videos ON videos.video_id = arrived.video_id
WHERE arrived.fetched_at <= state.last_row_at
  OR (NOT state.is_matched AND arrived.matched_artist <> $other)
  OR (videos.published_at IS NULL AND arrived.ts IS NOT NULL)
