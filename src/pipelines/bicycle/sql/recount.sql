-- One row per stored snapshot whose counts do not follow from the one before it, ignoring the import `without`.
WITH timeline AS (
  SELECT
    stt_id, @epoch_ms(crt_ts) AS at_ms, tot_prk_cnt, rent_cnt, return_cnt, basis, import_id,
    disabled_cnt, is_renting, is_returning,
    lag(import_id) OVER (PARTITION BY stt_id ORDER BY crt_ts) AS previous_import
  FROM {{stored}}
),

steps AS (
  SELECT *, {{steps}}
  FROM timeline
  WHERE (import_id = $without) IS NOT TRUE
  WINDOW station AS (PARTITION BY stt_id ORDER BY at_ms)
),

counted AS (
  SELECT *, {{counts}} FROM steps
)

SELECT stt_id, at_ms, rentals AS rent_cnt, returns AS return_cnt, new_basis AS basis
FROM counted
WHERE ({{scope}})
  AND (rentals IS DISTINCT FROM rent_cnt OR returns IS DISTINCT FROM return_cnt OR new_basis IS DISTINCT FROM basis)
