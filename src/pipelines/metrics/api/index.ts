import type { Engine, Relation } from '../../../engine/engine.ts';
import { partitionFiles, scanTable } from '../../../engine/tables.ts';
import { openTable, type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { addDays, dayMs } from '../../../runtime/time.ts';
import { latestDay } from '../../../steps/future-day.ts';
import type { Dashboard } from '../../../web/dashboard.ts';
import { dayIn, integerIn, partitionsOf, type Reader, textIn } from '../../../web/reader.ts';
import { type HotArticle, hottestFirst, type State, type WindowArticle } from '../scoring.ts';
import { metricsTable } from '../tables.ts';
import windowSql from './window.sql';

export interface ArticleDay extends HotArticle {
  metric_date: string;
}

export interface MetricsAnswer {
  days: string[];
  date: string | null;
  top: number;
  totals: { articles: number; likes: number; comments: number };
  window_days: number;
  /** Fewer than `window_days` if the scores do not go back so far. */
  covered_days: number;
  /** Null if no earlier day is scored. */
  window: WindowArticle[] | null;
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

/** The last run's own window, if it is the one asked for; else what the stored totals have risen by. */
async function windowOf(
  engine: Engine,
  snapshot: Snapshot,
  end: string,
  days: number,
  top: number,
): Promise<State['window']> {
  const remembered = stateOf<State>(snapshot)?.window;
  if (remembered?.lastDay === end && remembered.days === days) return remembered;
  const scored = partitionsOf(snapshot, 'metric_date');
  const start = scored.find((day) => day >= addDays(end, -days) && day < end);
  if (!start || !scored.includes(end)) return undefined;
  const covered = (Date.parse(end) - Date.parse(start)) / dayMs;
  const before = scored.find((day) => day === addDays(start, -covered));
  const files = partitionFiles(snapshot, (values) => [before, start, end].includes(values.metric_date!));
  const scores = await scanTable(engine, snapshot, { files });
  return { lastDay: end, days: covered, articles: await engine.query(windowSql, { scores, before, start, end, top }) };
}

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
  const windowDays = integerIn(query, 'window', 1, 36_500) ?? stateOf<State>(snapshot)?.window?.days ?? 30;
  const recent = date === null ? undefined : await windowOf(local, snapshot, date, windowDays, top);
  const window = {
    window_days: windowDays,
    covered_days: recent?.days ?? 0,
    window: recent?.articles.slice(0, top) ?? null,
  };
  return { days, date, top, ...window, totals: totals!, hottest, followed, history };
}

export const endpoints = { metrics };
export const dashboard: Dashboard = { paths: ['/metrics'], endpoints };
