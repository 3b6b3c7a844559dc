-- One row per as-of day and artist known by then, with its totals and its tier, from only the rows fetched by that day.
WITH fetched AS (
  SELECT
    artist, fetched_day,
    sum(new_videos) AS videos,
    @exact_sum(total_engagement) AS engagement,
    sum(counter_rows) AS counter_rows,
    sum(measured_intervals) AS measured_intervals
  FROM {{daily}}
  WHERE NOT ($excludeOther AND artist = $other)
  GROUP BY artist, fetched_day
),

-- A day fetched counts from the first as-of day that is not before it.
starts AS (
  SELECT fetched_day, min(as_of) AS since
  FROM (SELECT DISTINCT fetched_day FROM fetched) AS days JOIN {{asOfDays}} ON fetched_day <= as_of
  GROUP BY fetched_day
),

-- Whole parts and billionths, as in @exact_sum, so that a total does not depend on which other days were asked for.
steps AS (
  SELECT
    artist, since,
    sum(videos) AS videos,
    sum(CAST(floor(engagement) AS BIGINT)) AS whole,
    sum(CAST(floor((engagement - floor(engagement)) * 1e9 + 0.5) AS BIGINT)) AS billionths,
    sum(counter_rows) AS counter_rows,
    max(fetched.fetched_day) AS last_fetched,
    max(CASE WHEN measured_intervals > 0 THEN fetched.fetched_day END) AS last_measured
  FROM fetched JOIN starts ON starts.fetched_day = fetched.fetched_day
  GROUP BY artist, since
),

running AS (
  SELECT
    artist, since,
    coalesce(lead(since) OVER (PARTITION BY artist ORDER BY since), DATE '9999-12-31') AS next_since,
    sum(videos) OVER so_far AS videos,
    CAST(sum(whole) OVER so_far AS DOUBLE) + CAST(sum(billionths) OVER so_far AS DOUBLE) / 1e9 AS total_engagement,
    CASE WHEN sum(counter_rows) OVER so_far = 0 THEN last_fetched ELSE max(last_measured) OVER so_far END AS last_measured
  FROM steps
  WINDOW so_far AS (PARTITION BY artist ORDER BY since ROWS UNBOUNDED PRECEDING)
),

totals AS (
  SELECT as_of, artist, videos, total_engagement, last_measured
  FROM running JOIN {{asOfDays}} ON as_of >= since AND as_of < next_since
),

ranked AS (
  SELECT *, percent_rank() OVER (PARTITION BY as_of ORDER BY total_engagement) AS percentile FROM totals
)

SELECT *, {{tier}} AS tier FROM ranked
