-- One row per place on a country's chart that {{stored}} does not have yet.
WITH places AS (
  SELECT video_id, country, chart_rank, coalesce(fetched_at, ts) AS fetched_ms, min(_source) AS landing_file
  FROM {{incoming}}
  WHERE country IS NOT NULL
  GROUP BY 1, 2, 3, 4
),

taken AS (
  SELECT video_id, country, chart_rank, @epoch_ms(fetched_at) AS fetched_ms
  FROM {{stored}}
  WHERE fetched_at >= @timestamp_ms($first)
)

SELECT video_id, country, chart_rank, @timestamp_ms(fetched_ms) AS fetched_at, landing_file
FROM places
ANTI JOIN taken
  ON taken.video_id = places.video_id
  AND taken.country = places.country
  AND taken.fetched_ms = places.fetched_ms
  AND taken.chart_rank IS NOT DISTINCT FROM places.chart_rank
