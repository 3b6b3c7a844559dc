-- One row per name and car that meet the conditions. Names that differ only in spaces or case are one, spelled with the
-- most spaces.
WITH ranges AS (
  SELECT
    min_by(part_official_name, (-length(part_official_name), part_official_name)) AS part_official_name,
    car_type, min(min_price) AS min_price, max(max_price) AS max_price
  FROM (SELECT *, lower(replace(part_official_name, ' ', '')) AS name_key FROM {{summary}} WHERE {{conditions}})
  GROUP BY name_key, car_type
)

SELECT *, count(*) OVER () AS total
FROM ranges
ORDER BY car_type = $all, length(part_official_name), part_official_name, car_type
LIMIT $limit
