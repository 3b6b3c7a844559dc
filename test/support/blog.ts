import { resolve } from 'node:path';

export const blogFolder = resolve('test/fixtures/metrics');

/** Each row as `date article likes comments score`. The query suits both DuckDB and PostgreSQL. */
export const scoresSql = `
  SELECT concat_ws(' ', metric_date, article_id, likes_count, comments_count, CAST(hot_score AS numeric(9, 1))) AS line
  FROM article_metrics ORDER BY metric_date, CAST(article_id AS int)`;

/** Everything in the fixture, scored on 1 February. */
export const totals = ['2026-02-01 1 3 2 8.0', '2026-02-01 2 1 1 3.0', '2026-02-01 9 0 0 0.0', '2026-02-01 10 0 0 0.0'];

export const backfillFlags = [
  '--metric-date',
  '2025-12-31..2026-01-04',
  '--like-weight',
  '0.5',
  '--comment-weight',
  '3',
];
const backfill = [
  '2026-01-01 1 1 2 6.5',
  '2026-01-02 1 2 2 7.0',
  '2026-01-02 2 0 1 3.0',
  '2026-01-03 1 2 2 7.0',
  '2026-01-03 2 1 1 3.5',
  '2026-01-03 9 0 0 0.0',
  '2026-01-03 10 0 0 0.0',
  '2026-01-04 1 3 2 7.5',
  '2026-01-04 2 1 1 3.5',
  '2026-01-04 9 0 0 0.0',
  '2026-01-04 10 0 0 0.0',
];

/** The backfill, after 2 January is scored again with --point-in-time and the usual weights. */
export const rescored = backfill.with(1, '2026-01-02 1 2 2 6.0').with(2, '2026-01-02 2 0 1 1.0');
