-- One row per video whose latest description came with a sighting that has expired since.
SELECT *
FROM {{videos}} AS videos
WHERE title IS NULL AND EXISTS (
  SELECT 1 FROM {{events}} AS seen
  WHERE seen.is_expired AND seen.video_id = videos.video_id AND seen.fetched_at = videos.state.described_at
)
