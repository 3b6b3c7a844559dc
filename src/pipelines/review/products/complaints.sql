-- One row per low rating that has words, each product's newest first and the undated last.
WITH once AS (
  SELECT
    product, review_id, rating,
    CASE WHEN is_valid_date = 1 THEN review_date END AS written_on,
    max(nullif(trim(headline), '')) AS headline,
    max(CASE WHEN has_content = 1 THEN review_text END) AS review_text
  FROM {{reviews}}
  WHERE is_valid_rating = 1 AND rating < $lowBelow
  GROUP BY ALL
)

SELECT product, review_id, written_on AS review_date, rating, headline, review_text
FROM once
WHERE coalesce(headline, review_text) IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY product ORDER BY written_on DESC NULLS LAST, rating, review_id) <= $quoted
ORDER BY written_on DESC NULLS LAST, rating, review_id, product
