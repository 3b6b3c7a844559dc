-- One row per review in the input that duplicates one of another file import, unless a copy was saved after that import.
SELECT matches._source, matches._line
FROM {{matches}} AS matches
JOIN {{imports}} AS other ON other.import_id = matches.stored_import_id
LEFT JOIN (
  SELECT job_id, review_id, max(reviews_version) AS reviews_version
  FROM {{duplicates}}
  WHERE import_id = $importId AND reviews_version >= $importVersion
  GROUP BY job_id, review_id
) AS saved ON saved.job_id = matches.job_id AND saved.review_id = matches.review_id
WHERE other.import_id <> $importId AND coalesce(saved.reviews_version, -1) <= other.reviews_version
