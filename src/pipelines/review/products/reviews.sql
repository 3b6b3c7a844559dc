-- One row per stored review of a product that has all the words, with the key and name of that product.
WITH listings AS (
  SELECT
    *,
    -- A shop lists options after commas: `도마, 31x45cm, 1개`. The comma of `1,000ml` starts none.
    nullif(trim(regexp_extract(title, '^(?:[0-9],[0-9]{3}|[^,])*')), '') AS name
  FROM (SELECT DISTINCT job_id, product_id, title FROM {{reviews}} WHERE $job IS NULL OR job_id = $job)
),

keyed AS (
  SELECT
    *,
    coalesce('id ' || product_id, 'name ' || lower(replace(name, ' ', '')), 'job ' || job_id) AS product,
    lower(replace(concat_ws('|', product_id, coalesce(title, job_id)), ' ', '')) AS searched
  FROM listings
),

-- Words that fit one option find the whole product.
wanted AS (
  SELECT * FROM keyed QUALIFY bool_or({{hasWords}}) OVER (PARTITION BY product)
)

SELECT product, coalesce(name, wanted.product_id, wanted.job_id) AS name, reviews.*
FROM {{reviews}} AS reviews
JOIN wanted
  ON wanted.job_id = reviews.job_id
  AND wanted.product_id IS NOT DISTINCT FROM reviews.product_id
  AND wanted.title IS NOT DISTINCT FROM reviews.title
