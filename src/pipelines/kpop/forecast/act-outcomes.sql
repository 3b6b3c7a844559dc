-- One row per day and act of {{videoOutcomes}}. `actual` is null unless the horizon was measured for the videos that
-- had nine tenths of the act's views before it. A video that lost a day, as when views were removed, is scaled up.
WITH totals AS (
  SELECT
    day, artist,
    @exact_sum(views_after) AS chart_views,
    @exact_sum(CASE WHEN was_forecast THEN views_before ELSE 0 END) AS views_before,
    @exact_sum(CASE WHEN was_forecast AND days_measured >= $horizon / 2 THEN views_before ELSE 0 END) AS still_measured,
    count(CASE WHEN was_forecast AND days_measured >= $horizon / 2 THEN 1 END) AS measured_videos,
    @exact_sum(
      CASE
        WHEN NOT was_forecast THEN 0
        WHEN days_measured >= $horizon / 2 THEN views_after * $horizon / least(days_measured, $horizon)
        ELSE views_after
      END
    ) AS views
  FROM (SELECT * REPLACE ({{eachAct}} AS artist) FROM {{videoOutcomes}} LEFT JOIN {{recredited}} USING (video_id))
  GROUP BY day, artist
)

SELECT day, artist, chart_views, CASE WHEN measured_videos > 0 AND still_measured >= 0.9 * views_before THEN views END AS actual
FROM totals
