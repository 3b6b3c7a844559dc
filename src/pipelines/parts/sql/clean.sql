-- One row per listing of one shop and car in its cell.
WITH repeated AS (
  SELECT part_no, name, price, cell, @series(1, copies, 1) AS nth
  FROM {{listings}}
)

SELECT repeated.part_no, repeated.name, repeated.price, cars.car_type, $source AS source, CAST($dt AS DATE) AS dt
FROM repeated
JOIN {{cells}} AS cells ON cells.cell = repeated.cell
JOIN {{cars}} AS cars ON cars.cell_id = cells.cell_id
