-- One row per review in the input, cleaned and flagged, except those that `skipped` lists.
WITH normalised AS (
  SELECT
    coalesce(input.job_id, $jobId) AS job_id,
    coalesce(input.review_id, made_ids.review_id) AS review_id,
    product_id, title, tag, review_count, sales_price, final_price, review_text, review_help_count, crawled_at,
    CASE WHEN $literal AND @matches(rating_text, '[^-+0-9０-９.,eE 점]|점.*점') THEN NULL ELSE rating END AS rating,
    review_date_text,
    CASE
      WHEN NOT $literal OR CAST(review_date AS STRING) = review_date_text THEN review_date
    END AS written_on,
    -- pandas writes a dictionary to CSV with single quotes.
    coalesce(@json_to_map(keywords), @json_to_map(replace(keywords, '''', '"')), @json_to_map('{}')) AS keywords,
    nullif(coalesce(headline, summary), '등록된 헤드라인이 없습니다') AS headline,
    -- The reader's one pass over the text spares a plain review those for HTML, other spaces and trial notices.
    coalesce(review_text_is_plain, true) AS is_plain,
    CASE
      WHEN coalesce(review_text_is_plain, true) THEN coalesce(review_text, '')
      ELSE @replace_matches(CASE
        WHEN NOT $literal AND (contains(review_text, '<') OR contains(review_text, '&')) THEN @without_html(review_text)
        ELSE review_text
      END, $otherSpaces, ' ')
    END AS spaced
  FROM {{input}} AS input
  -- Both of these are usually small, so the engine hashes them and streams the wide input rows past.
  LEFT JOIN {{madeIds}} AS made_ids USING (_source, _line)
  ANTI JOIN {{skipped}} AS skipped USING (_source, _line)
),

word_lists AS (
  SELECT
    *,
    length(spaced) AS text_length,
    @split(spaced, ' ') AS pieces,
    @replace_matches(spaced, '[^가-힣a-zA-Z0-9 ]+', '') AS without_marks
  FROM normalised
),

measured AS (
  SELECT *, @count_filled(pieces) AS word_count, text_length - (@size(pieces) - 1) AS letter_count FROM word_lists
),

flagged AS (
  SELECT
    *,
    CASE
      WHEN $literal THEN coalesce(review_text LIKE '쿠팡체험단%', false)
      WHEN NOT is_plain AND contains(spaced, '체험')
        THEN @matches(@replace_matches(replace(spaced, ' ', ''), $trialDenial, '.'), $trialClaim)
      ELSE false
    END AS is_trial,
    CASE
      WHEN NOT $literal AND spaced = '등록된 리뷰내용이 없습니다' THEN true
      WHEN NOT $literal AND letter_count IN (12, 13) THEN @matches(spaced, '^ *등록된 *리뷰 *내용이 *없습니다[.]? *$')
      ELSE word_count = 0
    END AS is_empty,
    coalesce(rating BETWEEN 0 AND 5, false) AS has_rating,
    written_on IS NOT NULL AS has_date
  FROM measured
)

SELECT
  job_id, review_id, product_id, title, tag, review_count, sales_price, final_price, rating,
  coalesce(CAST(written_on AS STRING), nullif(review_date_text, '')) AS review_date,
  review_text,
  @trim_spaces(without_marks) AS clean_text,
  @with_distinct_keys(keywords) AS keywords,
  review_help_count, crawled_at,
  CAST(is_trial AS INT) AS is_coupang_trial,
  CAST(is_empty AS INT) AS is_empty_review,
  CAST(has_rating AS INT) AS is_valid_rating,
  CAST(has_date AS INT) AS is_valid_date,
  CAST(NOT is_empty AS INT) AS has_content,
  CAST(has_rating AND has_date AND NOT is_empty AS INT) AS is_valid,
  @array_without_nulls(
    CASE WHEN NOT has_rating THEN 'invalid_rating' END,
    CASE WHEN NOT has_date THEN 'invalid_date' END,
    CASE WHEN is_empty THEN 'empty_review' END
  ) AS invalid_reason,
  year(written_on) AS year,
  month(written_on) AS month,
  day(written_on) AS day,
  quarter(written_on) AS quarter,
  CAST(year(written_on) * 100 + month(written_on) AS STRING) AS yyyymm,
  CAST(year(written_on) * 10000 + month(written_on) * 100 + day(written_on) AS STRING) AS yyyymmdd,
  @format_day(written_on, 'EEE') AS weekday,
  @timestamp_ms(CAST(@days_between(DATE '1970-01-01', written_on) AS BIGINT) * 86400000) AS review_timestamp,
  weekofyear(written_on) AS week_of_year,
  text_length,
  word_count,
  @count_sentences(spaced) AS sentence_count,
  coalesce(CAST(letter_count AS DOUBLE) / nullif(word_count, 0), 0) AS avg_word_length,
  headline
FROM flagged
