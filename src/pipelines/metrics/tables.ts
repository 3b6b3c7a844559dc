import type { Table } from '../../lake/schema.ts';

/** The blog's own tables, in PostgreSQL or as files. */
export const sourceTables = ['t_article', 'article_likes', 'comments'] as const;
export type SourceTable = (typeof sourceTables)[number];

export const metricsTable: Table = {
  name: 'article_metrics',
  path: 'data/metrics/article_metrics',
  columns: {
    article_id: 'string',
    metric_date: 'date',
    likes_count: 'integer',
    comments_count: 'integer',
    hot_score: 'double',
    updated_at: 'timestamp',
  },
  partitionBy: ['metric_date'],
};
