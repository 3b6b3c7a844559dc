-- MVs and teasers first seen after $since. The time of publication keeps a back catalogue out.
SELECT video_id, artist, kind, @epoch_ms(first_seen) AS happened_at
FROM {{videos}}
WHERE kind IN ('mv', 'teaser') AND @epoch_ms(first_seen) > $since AND @epoch_ms(published_at) >= $publishedSince
ORDER BY view_count DESC NULLS LAST, video_id
