-- One row per row of silver_daily, and per gain in {{gains}}, which take the place of its all-time totals.
SELECT
  artist, event_day, fetched_day, event_count, new_videos, counter_rows, measured_intervals, single_engagement,
  CAST(0 AS DOUBLE) AS total_engagement
FROM {{daily}}
UNION ALL
SELECT
  artist, event_day, fetched_day,
  0 AS event_count, 0 AS new_videos, 0 AS counter_rows, 0 AS measured_intervals, 0 AS single_engagement,
  engagement AS total_engagement
FROM {{gains}} AS gains
