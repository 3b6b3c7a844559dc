-- One row per job that has new reviews or a new report from the crawler: its stored counts plus the new ones.
WITH added AS (
  SELECT
    job_id, is_valid, is_empty_review, is_valid_rating, is_valid_date, is_coupang_trial,
    CASE WHEN is_valid = 1 THEN CAST(rating AS DECIMAL(18, 4)) END AS rating,
    CASE WHEN is_valid = 1 THEN floor(rating + 0.5) END AS stars
  FROM {{reviews}}
),

added_counts AS (
  SELECT
    job_id,
    count(*) AS total_reviews,
    sum(is_valid) AS valid_reviews,
    sum(is_empty_review) AS empty_reviews,
    sum(1 - is_valid_rating) AS invalid_ratings,
    sum(1 - is_valid_date) AS invalid_dates,
    sum(is_coupang_trial) AS trial_reviews,
    sum(is_coupang_trial * is_valid) AS valid_trial_reviews,
    coalesce(sum(rating), 0) AS rating_sum,
    coalesce(sum(rating * is_coupang_trial), 0) AS trial_rating_sum,
    count(*) FILTER (WHERE stars = 0) AS stars_0,
    count(*) FILTER (WHERE stars = 1) AS stars_1,
    count(*) FILTER (WHERE stars = 2) AS stars_2,
    count(*) FILTER (WHERE stars = 3) AS stars_3,
    count(*) FILTER (WHERE stars = 4) AS stars_4,
    count(*) FILTER (WHERE stars = 5) AS stars_5
  FROM added
  GROUP BY job_id
),

touched AS (
  SELECT job_id FROM added_counts
  UNION
  SELECT job_id FROM {{reports}}
  UNION
  SELECT job_id FROM {{jobs}} WHERE $rebuild AND collection_status IS NOT NULL
),

stored AS (
  SELECT * FROM {{jobs}} WHERE job_id IN (SELECT job_id FROM touched)
),

all_counts AS (
  SELECT
    job_id, total_reviews, valid_reviews, empty_reviews, invalid_ratings, invalid_dates, trial_reviews,
    valid_trial_reviews, rating_sum, trial_rating_sum, stars_0, stars_1, stars_2, stars_3, stars_4, stars_5
  FROM added_counts
  UNION ALL
  SELECT
    job_id, total_reviews, valid_reviews, empty_reviews, invalid_ratings, invalid_dates, trial_reviews,
    valid_trial_reviews, rating_sum, trial_rating_sum,
    rating_distribution['0'] AS stars_0, rating_distribution['1'] AS stars_1, rating_distribution['2'] AS stars_2,
    rating_distribution['3'] AS stars_3, rating_distribution['4'] AS stars_4, rating_distribution['5'] AS stars_5
  FROM stored
  WHERE NOT $rebuild
  UNION ALL
  -- The crawler's report can arrive before any review of its job.
  SELECT
    job_id, 0 AS total_reviews, 0 AS valid_reviews, 0 AS empty_reviews, 0 AS invalid_ratings, 0 AS invalid_dates,
    0 AS trial_reviews, 0 AS valid_trial_reviews, 0 AS rating_sum, 0 AS trial_rating_sum,
    0 AS stars_0, 0 AS stars_1, 0 AS stars_2, 0 AS stars_3, 0 AS stars_4, 0 AS stars_5
  FROM touched
),

counts AS (
  SELECT
    job_id,
    sum(total_reviews) AS total_reviews,
    sum(valid_reviews) AS valid_reviews,
    sum(empty_reviews) AS empty_reviews,
    sum(invalid_ratings) AS invalid_ratings,
    sum(invalid_dates) AS invalid_dates,
    sum(trial_reviews) AS trial_reviews,
    sum(valid_trial_reviews) AS valid_trial_reviews,
    sum(rating_sum) AS rating_sum,
    sum(trial_rating_sum) AS trial_rating_sum,
    @map(
      '0', sum(stars_0), '1', sum(stars_1), '2', sum(stars_2), '3', sum(stars_3), '4', sum(stars_4), '5', sum(stars_5)
    ) AS rating_distribution
  FROM all_counts
  GROUP BY job_id
),

all_tags AS (
  SELECT job_id, entry.key AS keyword, entry.value AS tag, 1 AS answers
  FROM (SELECT job_id, @explode(map_entries(keywords)) AS entry FROM {{reviews}} WHERE is_valid = 1) AS entries
  WHERE entry.value <> ''
  UNION ALL
  SELECT job_id, entry.keyword, entry.tag, entry."count" AS answers
  FROM (SELECT job_id, @explode(keyword_tags) AS entry FROM stored WHERE NOT $rebuild) AS entries
),

tag_shares AS (
  SELECT
    job_id, keyword, tag,
    sum(answers) AS answers,
    CAST(sum(answers) AS DOUBLE) / sum(sum(answers)) OVER (PARTITION BY job_id, keyword) AS share
  FROM all_tags
  GROUP BY job_id, keyword, tag
),

tags AS (
  SELECT job_id, @sorted_list(@struct('keyword', keyword, 'tag', tag, 'count', answers, 'share', share)) AS keyword_tags
  FROM tag_shares
  GROUP BY job_id
),

-- A crawl that failed and was tried again reports twice, and partitions keep no order between them: done wins.
reports AS (
  SELECT job_id, status, expected_count,
    row_number() OVER (PARTITION BY job_id ORDER BY status, _line DESC, expected_count DESC) AS preference
  FROM (
    SELECT job_id, status, expected_count, _line FROM {{reports}}
    UNION ALL
    SELECT job_id, collection_status AS status, expected_count, -1 AS _line FROM stored WHERE collection_status IS NOT NULL
  ) AS all_reports
)

SELECT
  counts.*,
  total_reviews - valid_reviews AS invalid_reviews,
  CAST(rating_sum AS DOUBLE) / nullif(valid_reviews, 0) AS avg_rating,
  CAST(rating_sum - trial_rating_sum AS DOUBLE) / nullif(valid_reviews - valid_trial_reviews, 0)
    AS avg_rating_without_trial,
  coalesce(tags.keyword_tags, @array()) AS keyword_tags,
  reports.status AS collection_status,
  reports.expected_count
FROM counts
LEFT JOIN tags ON tags.job_id = counts.job_id
LEFT JOIN reports ON reports.job_id = counts.job_id AND reports.preference = 1
