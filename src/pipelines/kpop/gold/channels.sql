-- One row per artist and day fetched, with the sketch registers that the day was the first to set.
WITH registers AS (
  SELECT artist, fetched_day, @explode(channel_sketch) AS register
  FROM {{daily}}
  WHERE fetched_day <= CAST($lastDay AS DATE) AND {{inPeriod}}
),

first_set AS (
  SELECT artist, register, {{since}} AS since FROM registers GROUP BY artist, register
)

SELECT artist, since, @sorted_set(register) AS registers
FROM first_set
GROUP BY artist, since
ORDER BY artist, since
