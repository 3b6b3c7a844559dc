-- One row per canonical name and car type.
SELECT
  canonical_name AS part_official_name,
  dt AS extracted_at,
  min(min_price) AS min_price,
  max(max_price) AS max_price,
  car_type,
  dt
FROM {{canonical_names}}
GROUP BY canonical_name, car_type, dt
