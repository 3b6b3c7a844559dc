-- One row per video that may be surging, with its days. This only spares the rule in surges.ts the others: a surge is at
-- $staysAt times a median, so at least half of the fewest days that a median may have are that far below the last.
WITH days AS NOT MATERIALIZED (
  SELECT video_id, CAST($to AS DATE) - day AS days_ago, views / measured_share AS rate, likes / measured_share AS likes
  FROM {{videoDaily}}
  WHERE day BETWEEN CAST($from AS DATE) AND CAST($to AS DATE) AND measured_share >= 0.5 AND views IS NOT NULL
),

lifted AS (
  SELECT video_id, arg_min(rate, days_ago) AS last_rate
  FROM days
  GROUP BY video_id
  HAVING min(days_ago) <= $maxUnreadDays AND last_rate >= $staysAt * min(rate)
    AND max(rate) >= greatest($startsAt * min(rate), min(rate) + $minExtraViews)
)

SELECT
  days.video_id, epoch_ms(published_at) AS published_at, epoch_ms(first_seen) AS first_seen,
  list(days_ago) AS days_ago, list(rate) AS rates,
  -- A video that has never shown a like hides them.
  list(CASE WHEN like_count > 0 THEN likes END) AS likes
FROM days
JOIN lifted ON lifted.video_id = days.video_id
JOIN {{videos}} AS videos ON videos.video_id = days.video_id
GROUP BY days.video_id, videos.published_at, videos.first_seen
HAVING count(*) FILTER ($staysAt * rate <= last_rate) >= $minUsualDays / 2
