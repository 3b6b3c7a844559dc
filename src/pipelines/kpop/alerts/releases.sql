-- One row per MV or teaser that came out or was first seen after $since. The time of publication keeps a back catalogue
-- out, and is a premiere's opening.
SELECT video_id, artist, kind, @epoch_ms(greatest(first_seen, published_at)) AS happened_at
FROM {{videos}}
WHERE kind IN ('mv', 'teaser') AND is_waiting IS NOT TRUE
  AND @epoch_ms(greatest(first_seen, published_at)) > $since AND @epoch_ms(published_at) >= $publishedSince
ORDER BY view_count DESC NULLS LAST, video_id
