import { arrayOf, mapOf, structOf, type Table } from '../../lake/schema.ts';

/** The fields of a published review, in the order of the original job's schema. */
export const messageColumns = {
  review_id: 'string',
  product_id: 'string',
  title: 'string',
  tag: 'string',
  review_count: 'long',
  sales_price: 'long',
  final_price: 'long',
  rating: 'double',
  review_date: 'string',
  review_text: 'string',
  clean_text: 'string',
  keywords: mapOf('string', 'string'),
  review_help_count: 'long',
  crawled_at: 'string',
  is_coupang_trial: 'integer',
  is_empty_review: 'integer',
  is_valid_rating: 'integer',
  is_valid_date: 'integer',
  has_content: 'integer',
  is_valid: 'integer',
  invalid_reason: arrayOf('string'),
  year: 'integer',
  month: 'integer',
  day: 'integer',
  quarter: 'integer',
  yyyymm: 'string',
  yyyymmdd: 'string',
  weekday: 'string',
} as const;

/** What a review has in the lake, wherever it came from. */
export const reviewColumns = {
  job_id: 'string',
  ...messageColumns,
  review_timestamp: 'timestamp',
  week_of_year: 'integer',
  text_length: 'integer',
  word_count: 'integer',
  sentence_count: 'integer',
  avg_word_length: 'double',
} as const;

/** A table gains columns only at its end. Reviews that were stored before these have null. */
export const laterColumns = { headline: 'string' } as const;

export const reviewsTable: Table = {
  name: 'reviews',
  path: 'data/review/reviews',
  columns: { ...reviewColumns, import_id: 'string', ...laterColumns },
  internalColumns: ['import_id'],
};

/** See duplicates.ts. `reviews_version` is the commit of `reviews` that dropped the row. */
export const duplicatesTable: Table = {
  name: 'review_duplicates',
  path: 'data/review/duplicates',
  columns: { ...reviewColumns, import_id: 'string', reviews_version: 'long', ...laterColumns },
};

/** The fields of a job's published statistics. */
export const statisticsColumns = {
  job_id: 'string',
  total_reviews: 'long',
  valid_reviews: 'long',
  invalid_reviews: 'long',
  empty_reviews: 'long',
  invalid_ratings: 'long',
  invalid_dates: 'long',
  trial_reviews: 'long',
  valid_trial_reviews: 'long',
  avg_rating: 'double',
  avg_rating_without_trial: 'double',
  rating_distribution: mapOf('string', 'long'),
  keyword_tags: arrayOf(structOf({ keyword: 'string', tag: 'string', count: 'long', share: 'double' })),
} as const;

export const jobsTable: Table = {
  name: 'review_jobs',
  path: 'data/review/jobs',
  columns: {
    ...statisticsColumns,
    collection_status: 'string',
    expected_count: 'long',
    // Exact sums, so that the averages do not depend on how the reviews fell into batches.
    rating_sum: 'decimal(18,4)',
    trial_rating_sum: 'decimal(18,4)',
  },
};

export const completionsTable: Table = {
  name: 'review_completions',
  path: 'data/review/completions',
  columns: { job_id: 'string', expected_count: 'long', actual_count: 'long' },
};

export const reviewTables = [reviewsTable, jobsTable, completionsTable, duplicatesTable];
