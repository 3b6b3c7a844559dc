-- One row per as-of day and video: what it gained in the last 7 and 30 days and in as many before them, and what share
-- of each period was measured.
-- Sums are rounded to thousandths and milliseconds, as each day's values are, so the order of the rows does not show.
WITH stretches AS (
  SELECT
    as_of, video_id,
    CASE WHEN days_ago >= 30 THEN 30 WHEN days_ago >= 14 THEN 14 WHEN days_ago >= 7 THEN 7 ELSE 0 END AS starts_ago,
    floor(sum(engagement) * 1000 + 0.5) AS engagement,
    floor(sum(views) * 1000 + 0.5) AS views,
    floor(sum(measured_share) * 86400000 + 0.5) AS measured_ms,
    -- A bit for each combination of counters that was seen.
    bit_or(CASE
      WHEN likes IS NOT NULL AND comments IS NOT NULL THEN 1 WHEN likes IS NOT NULL THEN 2 WHEN comments IS NOT NULL THEN 4 ELSE 8
    END) AS counters,
    -- A bit for each of the last 30 days of which half was measured.
    bit_or(CASE WHEN days_ago < 30 AND measured_share >= 0.5 THEN 1 << days_ago ELSE 0 END) AS measured_days,
    max(CASE WHEN age_days = 0 THEN days_ago END) AS published_ago
  FROM {{days}}
  GROUP BY 1, 2, 3
),

periods AS (
  SELECT
    as_of, video_id,
    sum(CASE WHEN starts_ago = 0 THEN engagement ELSE 0 END) AS recent_7d,
    sum(CASE WHEN starts_ago = 7 THEN engagement ELSE 0 END) AS previous_7d,
    sum(CASE WHEN starts_ago < 30 THEN engagement ELSE 0 END) AS recent_30d,
    sum(CASE WHEN starts_ago = 30 THEN engagement ELSE 0 END) AS previous_30d,
    sum(CASE WHEN starts_ago = 0 THEN views END) AS recent_views_7d,
    sum(CASE WHEN starts_ago = 7 THEN views END) AS previous_views_7d,
    sum(CASE WHEN starts_ago < 30 THEN views END) AS recent_views_30d,
    sum(CASE WHEN starts_ago = 30 THEN views END) AS previous_views_30d,
    sum(CASE WHEN starts_ago = 0 THEN measured_ms ELSE 0 END) / 86400000 AS recent_days_7d,
    sum(CASE WHEN starts_ago = 7 THEN measured_ms ELSE 0 END) / 86400000 AS previous_days_7d,
    sum(CASE WHEN starts_ago < 30 THEN measured_ms ELSE 0 END) / 86400000 AS recent_days_30d,
    sum(CASE WHEN starts_ago = 30 THEN measured_ms ELSE 0 END) / 86400000 AS previous_days_30d,
    bit_count(bit_or(CASE WHEN starts_ago < 14 THEN counters ELSE 0 END)) > 1 AND count(views) > 0 AS hid_counts_7d,
    bit_count(bit_or(counters)) > 1 AND count(views) > 0 AS hid_counts_30d,
    bit_or(measured_days) AS measured_days,
    coalesce(max(published_ago), 60) AS published_ago
  FROM stretches
  GROUP BY as_of, video_id
)

-- A video that hid its likes or comments on some of the days is compared by its views, or hiding would look like a fall.
-- The days before publication are measured zeros, if the video was measured from its publication on.
SELECT
  as_of, artist, measured_days, published_ago, kind = 'teaser' AS is_teaser,
  CASE WHEN hid_counts_7d THEN coalesce(recent_views_7d, 0) * $viewWeight ELSE recent_7d END / 1000 AS recent_7d,
  CASE WHEN hid_counts_7d THEN coalesce(previous_views_7d, 0) * $viewWeight ELSE previous_7d END / 1000 AS previous_7d,
  CASE WHEN hid_counts_30d THEN coalesce(recent_views_30d, 0) * $viewWeight ELSE recent_30d END / 1000 AS recent_30d,
  CASE WHEN hid_counts_30d THEN coalesce(previous_views_30d, 0) * $viewWeight ELSE previous_30d END / 1000 AS previous_30d,
  (recent_days_7d + greatest(6 - published_ago, 0)) / 7 AS recent_share_7d,
  (previous_days_7d + least(greatest(13 - published_ago, 0), 7)) / 7 AS previous_share_7d,
  (recent_days_30d + greatest(29 - published_ago, 0)) / 30 AS recent_share_30d,
  (previous_days_30d + least(greatest(59 - published_ago, 0), 30)) / 30 AS previous_share_30d,
  periods.recent_30d / 1000 AS engagement_30d
FROM periods
JOIN {{videos}} AS videos ON videos.video_id = periods.video_id
