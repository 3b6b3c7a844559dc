-- At most one row: the video whose view counts differ most at a single fetch time.
SELECT min(_source) AS source, video_id, min(view_count) AS low, max(view_count) AS high
FROM {{rows}}
GROUP BY video_id, fetched_at
HAVING low < high
ORDER BY high - low DESC, video_id
LIMIT 1
