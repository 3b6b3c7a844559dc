import type { Relation } from '../../../engine/engine.ts';
import { partitionFiles, scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { addDays } from '../../../runtime/time.ts';
import { latestDay } from '../../../steps/future-day.ts';
import type { Dashboard } from '../../../web/dashboard.ts';
import { dayIn, integerIn, partitionsOf, type Reader, textIn } from '../../../web/reader.ts';
import { type HotArticle, hottestFirst } from '../scoring.ts';
import { metricsTable } from '../tables.ts';

export interface ArticleDay extends HotArticle {
  metric_date: string;
}

export interface MetricsAnswer {
  days: string[];
  date: string | null;
  top: number;
  totals: { articles: number; likes: number; comments: number };
  hottest: ArticleDay[];
  /** The chosen article, or else the hottest few. */
  followed: string[];
  /** Their days in the year that ends with `date`. */
  history: ArticleDay[];
}

const followedByDefault = 5;
const historyDays = 365;

const selectDays = 'SELECT article_id, metric_date, likes_count, comments_count, hot_score FROM {{scores}}';
const totalsSql = `
  SELECT count(*) AS articles, CAST(coalesce(sum(likes_count), 0) AS BIGINT) AS likes,
    CAST(coalesce(sum(comments_count), 0) AS BIGINT) AS comments
  FROM {{scores}}`;

export async function metrics({ store, local, now }: Reader, query: URLSearchParams): Promise<MetricsAnswer> {
  const snapshot = await openTable(store, metricsTable);
  const days = partitionsOf(snapshot, 'metric_date');
  const date = dayIn(query, 'date') ?? latestDay(days, now()) ?? null;
  const top = integerIn(query, 'top', 1, 1000) ?? 10;
  const scanLast = (count: number): Promise<Relation> => {
    const isWanted = (day: string): boolean => date !== null && day <= date && day > addDays(date, -count);
    return scanTable(local, snapshot, { files: partitionFiles(snapshot, (values) => isWanted(values.metric_date!)) });
  };

  const lastDay = await scanLast(1);
  const [totals] = await local.query<MetricsAnswer['totals']>(totalsSql, { scores: lastDay });
  const hottest = await local.query<ArticleDay>(`${selectDays} ORDER BY ${hottestFirst} LIMIT $top`, {
    scores: lastDay,
    top,
  });

  const article = textIn(query, 'article');
  const followed = article ? [article] : hottest.slice(0, followedByDefault).map((row) => row.article_id);
  const lastYear = await scanLast(historyDays);
  const history = await local.query<ArticleDay>(
    `${selectDays} WHERE article_id IN ($followed) ORDER BY metric_date, article_id`,
    { scores: lastYear, followed },
  );
  return { days, date, top, totals: totals!, hottest, followed, history };
}

export const dashboard: Dashboard = { paths: ['/metrics'], endpoints: { metrics } };
