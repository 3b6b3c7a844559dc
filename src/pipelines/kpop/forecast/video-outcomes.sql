-- One row per day of {{origins}} and named act's video with measured time in the week up to it or the horizon after it.
WITH spans AS (
  SELECT
    days.day, video_id,
    min(day_start) AS day_start,
    min(artist) AS artist,
    @exact_sum(CASE WHEN seen_day <= days.day THEN views ELSE 0 END) AS views_before,
    @exact_sum(CASE WHEN seen_day > days.day THEN views ELSE 0 END) AS views_after,
    -- Whole days before publication have no row, and are measured zeros.
    @exact_sum(CASE WHEN seen_day > days.day THEN measured_share ELSE 0 END)
      + greatest(coalesce(max(seen_day - age_days), days.day) - days.day - 1, 0) AS days_measured
  FROM {{videoDaily}} AS daily
  JOIN (SELECT day, day_start, @series(day - 6, day + $horizon, 1) AS seen_day FROM {{origins}}) AS days
    ON seen_day = @days_between(DATE '1970-01-01', daily.day)
  WHERE artist <> $other AND views IS NOT NULL
    AND daily.day BETWEEN CAST($outcomesFrom AS DATE) AND CAST($outcomesUntil AS DATE)
  GROUP BY days.day, video_id
)

SELECT
  day, spans.video_id, spans.artist, views_before, views_after, days_measured,
  CASE WHEN days_measured > $horizon - 0.001 THEN views_after END AS actual,
  -- An old video that joins the watch list later is no part of what was forecast for its act.
  @epoch_ms(first_seen) < day_start * 864e5 OR coalesce(@epoch_ms(published_at) > (day_start - 7) * 864e5, false) AS was_forecast
FROM spans
JOIN {{videos}} AS videos ON videos.video_id = spans.video_id
