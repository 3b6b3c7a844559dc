-- One row per artist, with its tier on each day fetched. It is gold's rule, without the features that tiers do not need.
WITH fetched AS (
  SELECT artist, fetched_day, @exact_sum(total_engagement) AS engagement
  FROM silver_daily
  WHERE NOT ($excludeOther AND artist = $other)
  GROUP BY artist, fetched_day
),

days AS (
  SELECT fetched_day AS day FROM silver_daily UNION SELECT CAST($lastDay AS DATE)
),

totals AS (
  SELECT day, artist, @exact_sum(engagement) AS total_engagement
  FROM fetched JOIN days ON fetched_day <= day
  GROUP BY day, artist
),

ranked AS (
  SELECT day, artist, percent_rank() OVER (PARTITION BY day ORDER BY total_engagement) AS percentile FROM totals
),

tiered AS (
  SELECT
    *,
    CASE WHEN percentile >= $tier1 THEN 1 WHEN percentile >= $tier2 THEN 2 WHEN percentile >= $tier3 THEN 3 ELSE 4 END AS tier
  FROM ranked
)

SELECT artist, list(struct_pack(day, tier, percentile) ORDER BY day) AS days FROM tiered GROUP BY artist
