-- One row per valid review among the newest.
SELECT review_date, rating, is_coupang_trial = 1 AS is_trial, title AS product, review_text
FROM {{reviews}}
WHERE is_valid = 1 AND {{inJob}}
ORDER BY review_timestamp DESC, review_id
LIMIT $limit
