-- One row per as-of day, and video and day of the 60 that end with it: video_daily as it stood on the as-of day.
WITH learnt AS (
  SELECT
    video_id, artist, day_number, age_days,
    {{fetchedDay}} AS known_from,
    sum(views) AS views, sum(likes) AS likes, sum(comments) AS comments,
    sum(engagement) AS engagement, sum(measured_ms) AS measured_ms
  FROM {{parts}}
  GROUP BY 1, 2, 3, 4, 5
),

versions AS (
  SELECT
    video_id, artist, day_number, age_days, known_from,
    coalesce(lead(known_from) OVER (PARTITION BY video_id, day_number ORDER BY known_from) - 1, day_number + 59) AS known_until,
    sum(views) OVER so_far / 1000 AS views,
    sum(likes) OVER so_far / 1000 AS likes,
    sum(comments) OVER so_far / 1000 AS comments,
    sum(engagement) OVER so_far / 1000 AS engagement,
    CAST(sum(measured_ms) OVER so_far AS DOUBLE) / 86400000 AS measured_share
  FROM learnt
  WINDOW so_far AS (PARTITION BY video_id, day_number ORDER BY known_from ROWS UNBOUNDED PRECEDING)
),

numbered_days AS (
  SELECT as_of, @days_between(DATE '1970-01-01', as_of) AS as_of_number FROM {{asOfDays}}
)

SELECT
  as_of, video_id, artist, @day_of_ms(day_number * 86400000) AS day, CAST(as_of_number - day_number AS INT) AS days_ago, age_days,
  views, likes, comments, engagement, measured_share
FROM versions
JOIN numbered_days ON as_of_number BETWEEN known_from AND known_until
