-- One row per as-of day and artist that has something to compare.
-- Like is compared with like: the videos that were measured for at least half of both periods, each at its own rate.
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
    recent_share_7d AS recent_share, previous_share_7d AS previous_share
  FROM {{videoPeriods}}
  UNION ALL
  SELECT
    as_of, artist, 30 AS length, recent_30d AS recent, previous_30d AS previous,
    recent_share_30d AS recent_share, previous_share_30d AS previous_share
  FROM {{videoPeriods}}
  UNION ALL
  SELECT as_of, artist, length, recent, previous, 1 AS recent_share, 1 AS previous_share
  FROM single_periods
  WHERE NOT has_counters OR recent + previous > 0
),

compared AS (
  SELECT
    as_of, artist, length,
    @exact_sum(CASE WHEN is_comparable THEN recent / recent_share END) AS recent,
    @exact_sum(CASE WHEN is_comparable THEN previous / previous_share END) AS previous,
    @exact_sum(CASE WHEN is_comparable THEN previous ELSE 0 END) AS covered,
    @exact_sum(previous) AS measured
  FROM (SELECT *, least(recent_share, previous_share) >= 0.5 AS is_comparable FROM parts) AS judged
  GROUP BY as_of, artist, length
),

covered AS (
  SELECT *, CASE WHEN measured > 0 THEN covered / measured WHEN recent IS NOT NULL THEN 1 END AS coverage
  FROM compared
),

rates AS (
  SELECT
    as_of, artist, length, coverage,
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
  bool_or(length = 7 AND is_known) AS is_known
FROM rates
GROUP BY as_of, artist
