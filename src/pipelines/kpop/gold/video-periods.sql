-- One row per as-of day, video and length of period (7 or 30 days): what the video gained in the period that ends with
-- that day and in the one before it, and how much of each was measured.
-- Gains come in thousandths and time in milliseconds, whole numbers whose sums do not depend on the order of the rows.
WITH stretches AS (
  SELECT
    as_of, video_id, artist,
    CASE WHEN days_ago < 7 THEN 0 WHEN days_ago < 14 THEN 7 WHEN days_ago < 30 THEN 14 ELSE 30 END AS starts_ago,
    sum(engagement) AS engagement,
    sum(likes) AS likes,
    sum(comments) AS comments,
    sum(measured_ms) AS measured_ms,
    count(*) > count(likes) AS hides_likes,
    count(*) > count(comments) AS hides_comments,
    max(CASE WHEN age_days = 0 THEN days_ago END) AS published_ago
  FROM {{days}}
  GROUP BY 1, 2, 3, 4
),

periods AS (
  SELECT
    as_of, video_id, artist, length,
    sum(CASE WHEN starts_ago < length THEN engagement ELSE 0 END) AS recent,
    sum(CASE WHEN starts_ago >= length THEN engagement ELSE 0 END) AS previous,
    sum(CASE WHEN starts_ago < length THEN likes END) AS recent_likes,
    sum(CASE WHEN starts_ago >= length THEN likes END) AS previous_likes,
    sum(CASE WHEN starts_ago < length THEN comments END) AS recent_comments,
    sum(CASE WHEN starts_ago >= length THEN comments END) AS previous_comments,
    sum(CASE WHEN starts_ago < length THEN measured_ms ELSE 0 END) AS recent_ms,
    sum(CASE WHEN starts_ago >= length THEN measured_ms ELSE 0 END) AS previous_ms,
    CASE WHEN bool_or(hides_likes) THEN $likeWeight ELSE 0 END AS hidden_like_weight,
    CASE WHEN bool_or(hides_comments) THEN $commentWeight ELSE 0 END AS hidden_comment_weight,
    max(published_ago) AS published_ago
  FROM stretches
  CROSS JOIN (SELECT 7 AS length UNION ALL SELECT 30 AS length) AS lengths
  WHERE starts_ago < 2 * length
  GROUP BY as_of, video_id, artist, length
)

SELECT
  as_of, video_id, artist, length, published_ago,
  -- A counter that was hidden on any day is left out of both periods, or hiding it would look like a fall.
  greatest(recent - hidden_like_weight * coalesce(recent_likes, 0) - hidden_comment_weight * coalesce(recent_comments, 0), 0) / 1000
    AS recent,
  greatest(previous - hidden_like_weight * coalesce(previous_likes, 0) - hidden_comment_weight * coalesce(previous_comments, 0), 0) / 1000
    AS previous,
  hidden_like_weight, hidden_comment_weight,
  -- The days before publication are measured zeros, if the video was measured from its publication on.
  (recent_ms / 86400000 + greatest(length - 1 - coalesce(published_ago, length), 0)) / length AS recent_share,
  (previous_ms / 86400000 + least(2 * length - 1 - coalesce(published_ago, 2 * length - 1), length)) / length AS previous_share
FROM periods
