-- One row per listing of one shop and car in its cell.
WITH repeated AS (
  SELECT part_no, name, price, cell, @series(1, copies, 1) AS nth
  FROM {{listings}}
),

cars AS (
  SELECT cells.cell, @explode(split(parsed.lines, chr(10))) AS car_type
  FROM {{cells}} AS cells
  JOIN {{cars}} AS parsed ON parsed.cell_id = cells.cell_id
)

SELECT repeated.part_no, repeated.name, repeated.price, cars.car_type, $source AS source, CAST($dt AS DATE) AS dt
FROM repeated
JOIN cars ON cars.cell = repeated.cell
