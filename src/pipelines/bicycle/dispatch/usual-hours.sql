-- One row per station: how it fared in the hours that began, with bikes, within half an hour of this time on like days.
-- Quarter 0 is the quarter of an hour that ends at this time. An hour begins at the end of a quarter.
WITH quarters AS (
  SELECT
    days.days_ago, stt_id,
    CAST(ceil((@epoch_ms(crt_ts) - days.at_ms) / 900000) AS INT) AS quarter,
    max_by(lst_prk_cnt, crt_ts) AS bikes, min(lst_prk_cnt) AS fewest, max(lst_prk_cnt) AS most
  FROM {{snapshots}}
  JOIN {{days}} AS days ON days.days_ago = CAST(round(($atMs - @epoch_ms(crt_ts)) / 86400000) AS INT)
  WHERE is_renting IS NOT false AND quarter BETWEEN -3 AND 6
  GROUP BY ALL
),

moves AS (
  SELECT *, fewest <> most OR bikes <> lag(bikes) OVER (PARTITION BY days_ago, stt_id ORDER BY quarter) AS has_moved
  FROM quarters
),

-- The feed was frozen if no count moved, though several do on other days, or in a large network by day.
network AS (
  SELECT
    days_ago, quarter,
    bool_or(has_moved) IS false AND (
      avg(count(*) FILTER (WHERE has_moved)) OVER (PARTITION BY quarter) >= 3 OR $isDaytime AND count(*) >= 50
    ) AS is_frozen
  FROM moves
  GROUP BY days_ago, quarter
),

hours AS (
  SELECT
    days_ago, stt_id, quarter, bikes,
    least(bikes, min(fewest) OVER next_hour) AS fewest,
    max(quarter) OVER next_hour = quarter + 4 AS is_whole,
    is_frozen OR bool_or(is_frozen) OVER next_hour AS is_frozen
  FROM quarters
  JOIN network USING (days_ago, quarter)
  WINDOW next_hour AS (PARTITION BY days_ago, stt_id ORDER BY quarter RANGE BETWEEN 1 FOLLOWING AND 4 FOLLOWING)
)

SELECT
  stt_id,
  count(DISTINCT days_ago) AS days,
  count(*) AS hours,
  sum(bikes - fewest) AS dropped,
  count(*) FILTER (WHERE fewest > 0) AS "hoursLasted"
FROM hours
WHERE quarter BETWEEN -2 AND 2 AND bikes > 0 AND is_whole AND NOT is_frozen
GROUP BY stt_id
