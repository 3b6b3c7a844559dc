import type { Context } from '../../engine/context.ts';
import type { InputOptions } from '../../input/spec.ts';
import { describeAddress } from '../../postgres/address.ts';
import { usageError } from '../../runtime/errors.ts';
import { dayOf } from '../../runtime/time.ts';
import { refuseFutureDay } from '../../steps/future-day.ts';
import { blogAddress, checkedTableName, defaults, scoreInDatabase } from './database.ts';
import { parseFilters } from './filter.ts';
import type { FileTotals } from './lake.ts';
import type { Scoring, SourceReport, Totals } from './scoring.ts';
import { metricsTable } from './tables.ts';

export interface MetricsOptions extends InputOptions {
  from?: string;
  jdbcUrl?: string;
  dbUser?: string;
  dbPassword?: string;
  metricsTable: string;
  createTable?: boolean;
  /** One day, the two ends of a range, or none for today. */
  metricDate?: string[];
  pointInTime?: boolean;
  articlesWhere?: string;
  likesWhere?: string;
  commentsWhere?: string;
  likeWeight: number;
  commentWeight: number;
  top: number;
  /** In days. */
  window?: number;
}

export const defaultOptions = { metricsTable: defaults.table, likeWeight: 2, commentWeight: 1, top: 10 };

export interface MetricsRun {
  scoring: Scoring;
  table: string;
  /** Where the table is, for messages. */
  place: string;
  /** Only files have duplicates and rejects. */
  totals: Totals & SourceReport & Partial<FileTotals>;
}

function scoringOf(options: MetricsOptions, now: number): Scoring {
  const { metricDate = [], articlesWhere, likesWhere, commentsWhere, likeWeight, commentWeight, top } = options;
  const [firstDay = dayOf(now), lastDay = firstDay] = metricDate;
  refuseFutureDay('--metric-date', lastDay, now);
  const pointInTime = Boolean(options.pointInTime) || metricDate.length === 2;
  const filters = parseFilters({ t_article: articlesWhere, article_likes: likesWhere, comments: commentsWhere });
  return { firstDay, lastDay, pointInTime, filters, likeWeight, commentWeight, top, windowDays: options.window };
}

/** Scores files into the lake with `from`, and otherwise the blog's database in place. */
export async function runMetrics(context: Context, options: MetricsOptions): Promise<MetricsRun> {
  const scoring = scoringOf(options, context.now());
  const table = checkedTableName(options.metricsTable);

  if (options.from !== undefined) {
    if (table !== metricsTable.name)
      throw usageError(`--from always writes the lake's ${metricsTable.name}. Leave out --metrics-table.`);
    // Loaded here, so that a run in PostgreSQL does not wait for the file readers.
    const { scoreFiles } = await import('./lake.ts');
    return { scoring, table, place: 'the lake', totals: await scoreFiles(context, options.from, scoring, options) };
  }
  const address = blogAddress(options.jdbcUrl, { user: options.dbUser, password: options.dbPassword }, context.env);
  const totals = await scoreInDatabase(context, { address, table, createTable: Boolean(options.createTable) }, scoring);
  return { scoring, table, place: describeAddress(address), totals };
}
