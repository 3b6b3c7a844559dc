-- One row per video that was likely advertised in the period: its new views brought few likes, and far fewer than its
-- act's usual. That is the median for new views too, since a video's first days bring ten times its later rate.
WITH rates AS (
  SELECT artist, likes / views_with_likes AS like_rate FROM {{videos}} WHERE views_with_likes >= $minSampleViews
  UNION ALL
  SELECT artist, previous_like_rate FROM {{videos}} WHERE previous_views >= $minSampleViews
),

usual AS (
  SELECT artist, median(like_rate) AS like_rate FROM rates GROUP BY artist
)

SELECT video_id
FROM {{videos}} AS videos
JOIN usual ON usual.artist = videos.artist
-- People listen to a track without looking at it, so audio has few likes anyway.
WHERE kind <> 'audio' AND views_with_likes >= $minViews
  AND likes / views_with_likes < least($maxLikeRate, usual.like_rate / $timesFewer)
