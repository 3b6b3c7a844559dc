-- One row per MV or teaser that waits to open: with a time that has not long passed or, from a file, newly listed.
SELECT videos.video_id, artist, @epoch_ms(due_at) AS due_at
FROM {{videos}} AS videos
LEFT JOIN {{premieres}} AS premieres ON premieres.video_id = videos.video_id
WHERE kind IN ('mv', 'teaser') AND is_waiting AND opened_at IS NULL
  AND coalesce(@epoch_ms(due_at) > $latest - $listingDelayMs, @epoch_ms(first_seen) > $since)
ORDER BY due_at NULLS LAST, videos.video_id
