-- One row per review in the input that has no id, with the id made for it.
WITH fingerprints AS (
  SELECT
    _source,
    _line,
    coalesce(job_id, $jobId) AS job_id,
    -- White space is left out, since saving a file again changes it.
    md5(@replace_matches(replace(concat_ws('|',
      coalesce(product_id, ''), coalesce(title, ''), coalesce(reviewer, ''), coalesce(headline, ''),
      coalesce(CAST(rating AS STRING), ''), coalesce(CAST(review_date AS STRING), ''), coalesce(review_text, '')
    ), ' ', ''), $otherSpaces, '')) AS fingerprint
  FROM {{input}}
  WHERE review_id IS NULL
)

-- Identical reviews in a file are numbered, so that all stay and a second import makes the same ids.
-- A stream's batches fall differently from run to run, so there the partition and offset stand in for the number.
SELECT
  _source,
  _line,
  job_id,
  concat(substr(fingerprint, 1, 16), '-', CASE
    WHEN $isStream THEN concat(substr(md5(_source), 1, 4), '-', CAST(_line AS STRING))
    ELSE CAST(row_number() OVER (PARTITION BY _source, job_id, fingerprint ORDER BY _line) AS STRING)
  END) AS review_id
FROM fingerprints
