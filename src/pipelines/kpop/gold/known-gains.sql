-- One row per artist, day, and day on which some of that day's gain became known.
SELECT
  artist, @day_of_ms(day_number * 86400000) AS event_day, {{fetchedDay}} AS fetched_day, sum(engagement) / 1000 AS engagement
FROM {{parts}}
GROUP BY 1, 2, 3
UNION ALL
-- The first count of a video that came out long before is no gain of the day on which it was read.
SELECT artist, {{eventDay}} AS event_day, {{fetchedDay}} AS fetched_day, @exact_sum(gain) AS engagement
FROM {{unmeasuredGains}} AS unmeasured
WHERE coalesce(views, likes, comments) IS NULL OR fetched_at - event_ts <= $maxIntervalMs
GROUP BY 1, 2, 3
