-- One row per part number and car type: the name that it goes by, and its prices in all shops.
WITH names AS (
  SELECT
    part_no, car_type, name,
    {{priority}} AS priority,
    count(*) AS listings,
    min(price) AS min_price,
    max(price) AS max_price
  FROM {{normalized}}
  GROUP BY part_no, car_type, source, name
),

-- An 11-digit sort key before the name lets min() pick by shop, then frequency, then alphabet: a name that the first
-- shop lists twice becomes '19999999997오일 필터'.
ranked AS (
  SELECT *, CAST(priority * 10000000000 + (9999999999 - listings) AS STRING) || name AS ranked_name
  FROM names
)

SELECT
  part_no,
  car_type,
  substr(min(ranked_name), 12) AS canonical_name,
  CAST($dt AS DATE) AS dt,
  min(min_price) AS min_price,
  max(max_price) AS max_price
FROM ranked
GROUP BY part_no, car_type
