-- One row per distinct (job_id, review_id) in the input, with the place where it first occurs.
WITH fingerprints AS (
  SELECT
    _source,
    _line,
    coalesce(job_id, $jobId) AS job_id,
    md5(concat_ws('|',
      coalesce(product_id, ''), coalesce(trim(title), ''), coalesce(trim(reviewer), ''), coalesce(trim(headline), ''),
      coalesce(CAST(rating AS STRING), ''), coalesce(CAST(review_date AS STRING), ''),
      coalesce(trim(replace(review_text, chr(13), '')), '')
    )) AS fingerprint
  FROM {{input}}
  WHERE review_id IS NULL
),

-- Identical reviews in a file are numbered, so that all stay and a second import makes the same ids.
-- A stream has no such whole to number within, but there each message has a place of its own.
made_ids AS (
  SELECT
    _source,
    _line,
    job_id,
    concat(substr(fingerprint, 1, 16), '-', CASE
      WHEN $isStream THEN concat(substr(md5(_source), 1, 4), '-', CAST(_line AS STRING))
      ELSE CAST(row_number() OVER (PARTITION BY _source, job_id, fingerprint ORDER BY _line) AS STRING)
    END) AS review_id
  FROM fingerprints
),

all_ids AS (
  SELECT _source, _line, coalesce(job_id, $jobId) AS job_id, review_id FROM {{input}} WHERE review_id IS NOT NULL
  UNION ALL
  SELECT _source, _line, job_id, review_id FROM made_ids
),

numbered AS (
  SELECT *, row_number() OVER (PARTITION BY job_id, review_id ORDER BY _source, _line) AS copy FROM all_ids
)

SELECT _source, _line, job_id, review_id FROM numbered WHERE copy = 1
