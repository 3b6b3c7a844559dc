-- One row per day of {{origins}} and named act known by then, from only the sightings fetched by that day.
WITH acts AS (
  SELECT artist, min(first_day) AS first_day
  FROM (
    SELECT artist, @days_between(DATE '1970-01-01', fetched_day) AS first_day FROM {{daily}}
    UNION ALL
    SELECT @explode(counts_for) AS artist, first_day FROM {{recredited}}
  )
  GROUP BY artist
),

-- A chart shows every act's releases from the lake's first day. A watch list shows them once the act is on it.
known AS (
  SELECT day, artist, day - CASE WHEN $isChart THEN (SELECT min(first_day) FROM acts) ELSE first_day END AS days_watched
  FROM {{origins}} JOIN acts ON first_day <= day
  WHERE artist <> $other
),

-- Sums of 1,024ths are exact, so they are the same in any order.
measured AS (
  SELECT
    day, artist,
    count(*) AS measured_videos,
    sum(round(1024 * decayed_1d)) / 1024 AS decayed_1d,
    sum(round(1024 * decayed_7d)) / 1024 AS decayed_7d,
    sum(round(1024 * last_1d)) / 1024 AS last_1d,
    sum(round(1024 * last_3d)) / 1024 AS last_3d,
    sum(round(1024 * last_7d)) / 1024 AS last_7d,
    min(age) AS days_since_upload
  FROM (SELECT * REPLACE ({{eachAct}} AS artist) FROM {{videoFeatures}})
  GROUP BY day, artist
),

-- Only young videos matter here, except on a chart, where every gain does.
sightings AS (
  SELECT
    day, last_fetch, day_end, video_id, {{eachAct}} AS artist, matched_kind, has_counters, fetched_at, views_gained,
    day - seen_day AS days_ago,
    published_ts / 864e5 AS published,
    -- The age by which half of the interval's views had come.
    power(
      (power(greatest(measured_from - published_ts, 0) / 864e5 + $curveOffsetDays, $curveExponent)
        + power(greatest(fetched_at - published_ts, 0) / 864e5 + $curveOffsetDays, $curveExponent)) / 2,
      1 / $curveExponent
    ) - $curveOffsetDays AS age
  FROM {{events}}
  LEFT JOIN {{recredited}} USING (video_id)
  JOIN (SELECT day, last_fetch, day_end, @series(day - 27, day, 1) AS seen_day FROM {{origins}}) AS days
    ON seen_day = fetched_day
  WHERE $isChart OR (published_ts > $publishedFrom AND fetched_at - published_ts < $youngMs)
),

-- Uploads come at any time of the horizon, so views at the age of two days fall within it for all but its last two days.
weighed AS (
  SELECT
    day, artist, days_ago, views_gained,
    CASE
      WHEN published IS NULL THEN 0
      ELSE coalesce(views_gained, 0) * greatest(least($horizon + day_end - last_fetch - age, $horizon), 0) / 7
    END AS upload_views
  FROM sightings
),

gains AS (
  SELECT
    day, artist,
    @array(
      @exact_sum(CASE WHEN days_ago < 7 THEN upload_views ELSE 0 END),
      @exact_sum(CASE WHEN days_ago BETWEEN 7 AND 13 THEN upload_views ELSE 0 END),
      @exact_sum(CASE WHEN days_ago BETWEEN 14 AND 20 THEN upload_views ELSE 0 END),
      @exact_sum(CASE WHEN days_ago > 20 THEN upload_views ELSE 0 END)
    ) AS upload_views,
    sum(CASE WHEN days_ago < 1 THEN views_gained END) AS gained_1d,
    sum(CASE WHEN days_ago < 3 THEN views_gained END) AS gained_3d,
    sum(CASE WHEN days_ago < 7 THEN views_gained END) AS gained_7d,
    sum(views_gained) AS gained_28d
  FROM weighed
  GROUP BY day, artist
),

official_since AS (
  SELECT artist, @epoch_ms(min(first_seen)) / 864e5 AS since FROM {{videos}} WHERE is_official GROUP BY artist
),

-- The kind is the last one known by then, since a refresh has no title. The views are a sum of gains, which retention keeps.
young_videos AS (
  SELECT
    day, artist, video_id,
    max(last_fetch) AS last_fetch,
    max_by(matched_kind, fetched_at) AS kind,
    max(published) AS published,
    max(last_fetch - published) AS age,
    coalesce(sum(views_gained), 0) AS view_count,
    coalesce(bool_or(has_counters), false) AS has_counters
  FROM sightings
  WHERE published BETWEEN last_fetch - 28 AND last_fetch
  GROUP BY day, artist, video_id
),

-- A film's trailer can name an act too. So once any upload of the act is known to be official, only those count.
-- An MV without a view is a premiere that is still waiting.
releases AS (
  SELECT young_videos.*
  FROM young_videos
  JOIN {{videos}} AS videos ON videos.video_id = young_videos.video_id
  LEFT JOIN official_since ON official_since.artist = young_videos.artist
  WHERE (videos.is_official OR coalesce(official_since.since > last_fetch, true)) AND CASE young_videos.kind
    WHEN 'teaser' THEN age < $teaserDays
    WHEN 'mv' THEN young_videos.view_count > 0 OR NOT has_counters
  END
),

latest_mvs AS (
  SELECT day, artist, max(published) AS published FROM releases WHERE kind = 'mv' GROUP BY day, artist
),

teasers AS (
  SELECT releases.day, releases.artist, max(view_count) AS teaser_views, max(releases.published) AS teaser_published
  FROM releases
  LEFT JOIN latest_mvs ON latest_mvs.day = releases.day AND latest_mvs.artist = releases.artist
  WHERE kind = 'teaser' AND coalesce(releases.published > latest_mvs.published, true)
  GROUP BY releases.day, releases.artist
)

SELECT
  known.day, known.artist, days_watched,
  coalesce(measured_videos, 0) AS measured_videos,
  coalesce(decayed_1d, 0) AS decayed_1d,
  coalesce(decayed_7d, 0) AS decayed_7d,
  days_since_upload,
  -- An act that is off the chart has no rate, and what it gained while on it is the simple rules' best guess.
  coalesce(CASE WHEN $isChart THEN gained_1d * $horizon ELSE last_1d END, 0) AS last_1d,
  coalesce(CASE WHEN $isChart THEN gained_3d * $horizon / 3 ELSE last_3d END, 0) AS last_3d,
  coalesce(CASE WHEN $isChart THEN gained_7d * $horizon / 7 ELSE last_7d END, 0) AS last_7d,
  CASE WHEN $isChart THEN coalesce(gained_28d, 0) * $horizon / 7 END AS chart_28d,
  upload_views, teaser_views, teaser_published,
  latest_mvs.published AS mv_published,
  usual_views
FROM known
LEFT JOIN measured ON measured.day = known.day AND measured.artist = known.artist
LEFT JOIN gains ON gains.day = known.day AND gains.artist = known.artist
LEFT JOIN teasers ON teasers.day = known.day AND teasers.artist = known.artist
LEFT JOIN latest_mvs ON latest_mvs.day = known.day AND latest_mvs.artist = known.artist
LEFT JOIN ({{usualViews}}) AS usual ON usual.day = known.day AND usual.artist = known.artist AND days_watched >= 24
ORDER BY known.day, known.artist
