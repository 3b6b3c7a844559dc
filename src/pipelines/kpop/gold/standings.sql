-- One row per as-of day and artist known by then, with its totals and its tier, from only the rows fetched by that day.
WITH fetched AS (
  SELECT
    artist, fetched_day,
    sum(new_videos) AS videos,
    @exact_sum(CASE WHEN {{inPeriod}} THEN total_engagement ELSE 0 END) AS engagement,
    sum(counter_rows) AS counter_rows,
    sum(measured_intervals) AS measured_intervals
  FROM {{daily}}
  WHERE NOT ($excludeOther AND artist = $other)
  GROUP BY artist, fetched_day
),

totals AS (
  SELECT
    as_of, artist,
    sum(videos) AS videos,
    @exact_sum(engagement) AS total_engagement,
    CASE WHEN sum(counter_rows) = 0 THEN max(fetched_day) ELSE max(CASE WHEN measured_intervals > 0 THEN fetched_day END) END
      AS last_measured
  FROM fetched JOIN {{asOfDays}} ON fetched_day <= as_of
  GROUP BY as_of, artist
),

ranked AS (
  SELECT *, percent_rank() OVER (PARTITION BY as_of ORDER BY total_engagement) AS percentile FROM totals
)

SELECT *, {{tier}} AS tier FROM ranked
