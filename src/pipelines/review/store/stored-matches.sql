-- One row per review in the input that the table has already, with the import that brought the stored one.
SELECT ids._source, ids._line, ids.job_id, ids.review_id, stored.import_id AS stored_import_id
FROM (SELECT job_id, review_id, import_id FROM {{stored}} WHERE {{jobFilter}}) AS stored
JOIN {{ids}} AS ids ON ids.job_id = stored.job_id AND ids.review_id = stored.review_id
WHERE NOT ids.is_repeat
