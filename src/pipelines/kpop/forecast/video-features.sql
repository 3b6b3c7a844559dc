-- One row per day of {{origins}} and video that was being measured then, from only the sightings fetched by that day.
-- Times are days since 1970. `progress` is how far a video moved along the age curve of silver/measuring.ts.
WITH intervals AS (
  SELECT
    video_id, view_count, fetched_day,
    CAST(views_gained AS DOUBLE) AS views,
    CAST(measured_from AS DOUBLE) / 864e5 AS started,
    CAST(fetched_at AS DOUBLE) / 864e5 AS ended,
    CAST(fetched_at - measured_from AS DOUBLE) AS duration,
    -- Without a publish time it counts as very old, and so does not slow down.
    CAST(coalesce(published_ts, 0) AS DOUBLE) / 864e5 AS published
  FROM {{events}}
  WHERE views_gained IS NOT NULL AND fetched_at >= $recentFrom
),

-- An interval belongs to the window that holds its middle, so a fetch that is an hour late changes nothing.
-- Views, milliseconds and `progress` are whole numbers, which add up the same in any order.
placed AS (
  SELECT
    day, video_id, view_count, views, duration, ended, published,
    last_fetch - (started + ended) / 2 AS days_ago,
    floor(1e15 * (
      exp($curveExponent * ln(greatest(ended - published, 0) + $curveOffsetDays))
      - exp($curveExponent * ln(greatest(started - published, 0) + $curveOffsetDays))
    )) + 1 AS progress
  FROM intervals
  JOIN (SELECT day, last_fetch, @series(day - $maxIntervalDays, day, 1) AS seen_day FROM {{origins}}) AS days
    ON seen_day = fetched_day
),

windows AS (
  SELECT
    day, video_id,
    max(published) AS published,
    max(ended) AS measured_until,
    max_by(view_count, ended) AS view_count,
    sum(CASE WHEN days_ago < 1 THEN views END) AS views_1d,
    sum(CASE WHEN days_ago < 2 THEN views END) AS views_2d,
    sum(CASE WHEN days_ago < 3 THEN views END) AS views_3d,
    sum(CASE WHEN days_ago < 7 THEN views END) AS views_7d,
    sum(views) AS views_all,
    sum(CASE WHEN days_ago < 1 THEN progress END) / 1e15 AS progress_1d,
    sum(CASE WHEN days_ago < 2 THEN progress END) / 1e15 AS progress_2d,
    sum(CASE WHEN days_ago < 3 THEN progress END) / 1e15 AS progress_3d,
    sum(CASE WHEN days_ago < 7 THEN progress END) / 1e15 AS progress_7d,
    sum(progress) / 1e15 AS progress_all,
    sum(CASE WHEN days_ago < 1 THEN duration END) / 864e5 AS duration_1d,
    sum(CASE WHEN days_ago < 3 THEN duration END) / 864e5 AS duration_3d,
    sum(CASE WHEN days_ago < 7 THEN duration END) / 864e5 AS duration_7d,
    sum(duration) / 864e5 AS duration_all
  FROM placed
  GROUP BY day, video_id
),

-- As it was known on the day: a teaser may be retitled later. Only a video's first week needs it.
kinds AS (
  SELECT day, video_id, max_by(matched_kind, fetched_at) AS kind
  FROM {{events}}
  JOIN {{origins}} AS origins ON published_ts / 864e5 > last_fetch - 7 AND fetched_at / 864e5 <= last_fetch
  WHERE published_ts > $recentFrom AND matched_kind IS NOT NULL
  GROUP BY day, video_id
),

-- An empty window, as when a video is fetched every few days, takes the rate of the next longer one.
rates AS (
  SELECT
    windows.day, windows.video_id, artist, windows.view_count, published, measured_until, day_end,
    last_fetch - published AS age,
    coalesce(kinds.kind IN ($songKinds), false) AS is_song,
    power(day_end + $horizon - published + $curveOffsetDays, $curveExponent)
      - power(day_end - published + $curveOffsetDays, $curveExponent) AS progress_ahead,
    coalesce(views_1d / progress_1d, views_2d / progress_2d, views_3d / progress_3d, views_7d / progress_7d, views_all / progress_all) AS pace_1d,
    coalesce(views_2d / progress_2d, views_3d / progress_3d, views_7d / progress_7d, views_all / progress_all) AS pace_2d,
    coalesce(views_3d / progress_3d, views_7d / progress_7d, views_all / progress_all) AS pace_3d,
    coalesce(views_7d / progress_7d, views_all / progress_all) AS pace_7d,
    coalesce(views_1d / duration_1d, views_3d / duration_3d, views_7d / duration_7d, views_all / duration_all) AS rate_1d,
    coalesce(views_3d / duration_3d, views_7d / duration_7d, views_all / duration_all) AS rate_3d,
    coalesce(views_7d / duration_7d, views_all / duration_all) AS rate_7d
  FROM windows
  JOIN {{origins}} AS origins ON origins.day = windows.day
  JOIN {{videos}} AS videos ON videos.video_id = windows.video_id
  LEFT JOIN kinds ON kinds.day = windows.day AND kinds.video_id = windows.video_id
  -- A video that nobody has seen yet is a premiere that is still waiting.
  WHERE measured_until >= last_fetch - $staleDays AND windows.view_count IS DISTINCT FROM 0 AND published <= last_fetch
    AND (artist <> $other OR windows.video_id = $alsoVideo)
),

-- A weekend, or counts that YouTube updated late, moves every video's last day and says little of next week.
shared_swings AS (
  SELECT day, median(pace_1d / pace_7d) AS swing
  FROM rates
  WHERE age >= 30 AND rate_7d >= $minSwingViews AND artist <> $other
  GROUP BY day
  HAVING count(*) >= $minSwingVideos
)

-- Each of these is a forecast of the views over the horizon. The time before publication counts as a measured zero.
SELECT
  day, video_id, artist, counts_for, view_count, published, measured_until, day_end, age, is_song,
  least(greatest(coalesce(swing, 1), 0.5), 2) AS shared_swing,
  row_number() OVER (PARTITION BY day ORDER BY artist = $other, age >= 7, pace_3d * progress_ahead DESC, video_id) AS place,
  pace_1d * progress_ahead AS decayed_1d,
  pace_2d * progress_ahead AS decayed_2d,
  pace_3d * progress_ahead AS decayed_3d,
  pace_7d * progress_ahead AS decayed_7d,
  rate_1d * least(age, 1) * $horizon AS last_1d,
  rate_3d * least(age / 3, 1) * $horizon AS last_3d,
  rate_7d * least(age / 7, 1) * $horizon AS last_7d
FROM rates
LEFT JOIN shared_swings USING (day)
LEFT JOIN {{recredited}} USING (video_id)
