-- One row per part number and car type: the name that it goes by, and its prices in all shops.
WITH names AS (
  SELECT
    part_no, car_type, name,
    CASE source WHEN 'partsro' THEN 1 WHEN 'hyunki_store' THEN 2 WHEN 'hyunki_market' THEN 3 ELSE 4 END AS trust,
    count(*) AS listings,
    min(price) AS min_price,
    max(price) AS max_price
  FROM {{normalized}}
  GROUP BY part_no, car_type, source, name
),

-- Text of a fixed width ahead of the name, so that the smallest is the first by shop, then frequency, then alphabet.
ranked AS (
  SELECT *, CAST(trust * 10000000000 + (9999999999 - listings) AS STRING) || name AS ranked_name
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
