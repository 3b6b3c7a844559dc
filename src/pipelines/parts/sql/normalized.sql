-- One row per listing and car, with the car's name from the catalogue.
SELECT
  clean.part_no,
  clean.name,
  clean.price,
  matches.car_type,
  clean.source,
  clean.dt,
  clean.car_type AS car_type_raw,
  matches.match_method,
  matches.match_score
FROM {{clean}} AS clean
JOIN {{matches}} AS matches ON matches.spelling = coalesce(clean.car_type, '')
