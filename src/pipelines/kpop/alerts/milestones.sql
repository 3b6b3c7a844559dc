-- Each video's highest milestone that lies between two of its counts, the later one fetched after $since.
SELECT videos.video_id, videos.artist, max(milestone) AS milestone, max(fetched_at) AS happened_at
FROM {{events}} AS events
JOIN {{videos}} AS videos ON videos.video_id = events.video_id
JOIN {{milestones}} AS milestones
  ON events.view_count >= milestone AND events.view_count - views_gained < milestone
-- A young video's first interval starts at its publication, which for a back catalogue is no news.
WHERE fetched_at > $since AND (measured_from > published_ts OR published_ts IS NULL OR published_ts >= $publishedSince)
GROUP BY videos.video_id, videos.artist
ORDER BY max(milestones.milestone) DESC, videos.video_id
