-- One row per shop, car, part number and name among the listings of the parts that have one of these numbers or names.
WITH listings AS (
  SELECT * FROM {{listings}}
  WHERE part_no IN (SELECT part_no FROM {{listings}} WHERE part_no IN ($numbers) OR lower(replace(name, ' ', '')) IN ($names))
),

canonical AS ({{canonical_names}}
)

SELECT part_no, car_type, source, name, canonical_name, min(price) AS min_price, max(price) AS max_price
FROM listings
JOIN canonical USING (part_no, car_type)
GROUP BY ALL
ORDER BY ALL
