-- One row per day of {{origins}} and measured act: its four-week mean, as views over the horizon.
-- Each video gives its own daily rate, so a back catalogue that joined the watch list last week is no growth.
WITH rates AS (
  SELECT day, video_id, sum(views_gained) / (sum(fetched_at - measured_from) / 864e5) AS daily_views
  FROM {{events}}
  JOIN (SELECT day, @series(day - 27, day, 1) AS seen_day FROM {{origins}}) AS days
    ON seen_day = fetched_day
  WHERE views_gained IS NOT NULL
  GROUP BY day, video_id
)

SELECT videos.day, artist, @exact_sum(daily_views * least(age / 28, 1) * $horizon) AS usual_views
FROM (SELECT * REPLACE ({{eachAct}} AS artist) FROM {{videoFeatures}}) AS videos
JOIN rates ON rates.day = videos.day AND rates.video_id = videos.video_id
GROUP BY videos.day, artist
