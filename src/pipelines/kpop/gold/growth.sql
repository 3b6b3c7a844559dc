-- One row per as-of day and artist that has something to compare.
-- Like is compared with like: the videos that were measured for at least half of both periods, each at its own rate.
-- A video is new if it came out in one of the two weeks compared. All else is the back catalogue.
WITH single_periods AS (
  SELECT
    as_of, artist, has_counters, length,
    @exact_sum(CASE WHEN days_ago < length THEN engagement ELSE 0 END) AS recent,
    @exact_sum(CASE WHEN days_ago >= length THEN engagement ELSE 0 END) AS previous
  FROM {{singleDays}}
  CROSS JOIN (SELECT 7 AS length UNION ALL SELECT 30 AS length) AS lengths
  WHERE days_ago < 2 * length
  GROUP BY as_of, artist, has_counters, length
),

parts AS (
  SELECT
    as_of, artist, 7 AS length, recent_7d AS recent, previous_7d AS previous,
    recent_share_7d AS recent_share, previous_share_7d AS previous_share, published_ago < 14 AS is_new, is_teaser
  FROM {{videoPeriods}}
  UNION ALL
  SELECT
    as_of, artist, 30 AS length, recent_30d AS recent, previous_30d AS previous,
    recent_share_30d AS recent_share, previous_share_30d AS previous_share, false AS is_new, is_teaser
  FROM {{videoPeriods}}
  UNION ALL
  SELECT as_of, artist, length, recent, previous, 1 AS recent_share, 1 AS previous_share, false AS is_new, false AS is_teaser
  FROM single_periods
  WHERE NOT has_counters OR recent + previous > 0
),

compared AS (
  SELECT
    as_of, artist, length,
    @exact_sum(CASE WHEN is_comparable THEN recent / recent_share END) AS recent,
    @exact_sum(CASE WHEN is_comparable THEN previous / previous_share END) AS previous,
    @exact_sum(CASE WHEN is_comparable THEN previous ELSE 0 END) AS covered,
    @exact_sum(previous) AS measured,
    @exact_sum(CASE WHEN is_comparable AND NOT is_new THEN recent / recent_share END) AS catalogue_recent,
    @exact_sum(CASE WHEN is_comparable AND NOT is_new THEN previous / previous_share END) AS catalogue_previous,
    count(CASE WHEN is_new THEN 1 END) AS new_videos,
    count(CASE WHEN is_new AND is_teaser THEN 1 END) AS new_teasers
  FROM (SELECT *, least(recent_share, previous_share) >= 0.5 AS is_comparable FROM parts) AS judged
  GROUP BY as_of, artist, length
),

covered AS (
  SELECT *, CASE WHEN measured > 0 THEN covered / measured WHEN recent IS NOT NULL THEN 1 END AS coverage
  FROM compared
),

rates AS (
  SELECT
    as_of, artist, length, coverage, new_videos, new_teasers,
    catalogue_recent IS NOT NULL AS has_catalogue,
    CASE
      WHEN coverage < 0.5 THEN NULL
      WHEN catalogue_previous > 0 THEN (catalogue_recent - catalogue_previous) * 100 / catalogue_previous
      WHEN catalogue_recent = 0 THEN 0
    END AS catalogue_rate,
    coalesce((catalogue_recent - catalogue_previous) / nullif(recent - previous, 0), 0) < 0.5 AS is_from_new_videos,
    coverage >= 0.5 AS is_known,
    CASE
      WHEN coverage < 0.5 THEN NULL
      WHEN previous > 0 THEN (recent - previous) * 100 / previous
      WHEN recent = 0 THEN 0
    END AS rate
  FROM covered
)

SELECT
  as_of, artist,
  max(CASE WHEN length = 7 THEN rate END) AS growth_rate_7d,
  max(CASE WHEN length = 30 THEN rate END) AS growth_rate_30d,
  max(CASE WHEN length = 7 THEN coverage END) AS coverage,
  max(CASE WHEN length = 7 THEN catalogue_rate END) AS catalogue_growth_7d,
  max(new_videos) AS new_videos,
  max(new_teasers) AS new_teasers,
  bool_or(length = 7 AND has_catalogue) AS has_catalogue,
  bool_or(length = 7 AND is_from_new_videos) AS is_from_new_videos,
  bool_or(length = 7 AND is_known) AS is_known
FROM rates
GROUP BY as_of, artist
