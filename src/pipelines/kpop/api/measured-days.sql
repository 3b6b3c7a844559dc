-- One row per artist and day in some rows of video_daily: the videos of which half the day was measured, and what they
-- gained in a whole day at that rate. Thousandths are whole numbers, which add up the same in any order.
SELECT artist, day, count(*) AS videos, sum(floor(engagement / measured_share * 1000 + 0.5)) AS thousandths
FROM {{rows}}
WHERE measured_share >= 0.5
GROUP BY artist, day
