// PostgreSQL's own SQL. Only checked dates, finite numbers, a checked table name and the user's own filters go in.
import { type Scoring, windowBounds } from './scoring.ts';
import type { SourceTable } from './tables.ts';

/** The first of the scored days on which a row counts: null if it has no `created_at`. */
function firstCountedDay({ pointInTime, firstDay }: Scoring): string {
  const first = `DATE '${firstDay}'`;
  return pointInTime ? `CASE WHEN created_at::date < ${first} THEN ${first} ELSE created_at::date END` : first;
}

/** The table's rows that pass its filter, under the table's name. */
function keptRows(table: SourceTable, { filters }: Scoring): string {
  const filter = filters[table];
  return filter ? `(SELECT * FROM ${table} WHERE (${filter.sql})) AS ${table}` : table;
}

export function filterCounts(table: SourceTable, condition: string): string {
  return `SELECT count(*)::float8 AS rows, (count(*) FILTER (WHERE (${condition})))::float8 AS kept FROM ${table}`;
}

export const columnsOfTable = `
  SELECT attname AS name, atttypid::regtype::text AS type
  FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

function countedRows(table: SourceTable, scoring: Scoring): string {
  const rows = keptRows(table, scoring);
  return scoring.pointInTime
    ? `${rows} WHERE created_at::date <= DATE '${scoring.lastDay}' OR created_at IS NULL`
    : rows;
}

export function firstArticleDay(scoring: Scoring): string {
  return `SELECT to_char(min(${firstCountedDay(scoring)}), 'YYYY-MM-DD') AS day FROM ${countedRows('t_article', scoring)}`;
}

/** One row per source table, article and day on which it gained something. */
export function activity(scoring: Scoring): string {
  const day = firstCountedDay(scoring);
  const grain = scoring.pointInTime ? '1, 2' : '1';
  return `
    SELECT id AS article_id, ${day} AS day, 1 AS articles, 0 AS likes, 0 AS comments
    FROM ${countedRows('t_article', scoring)}
    UNION ALL
    SELECT article_id, ${day} AS day, 0 AS articles, count(*)::int AS likes, 0 AS comments
    FROM ${countedRows('article_likes', scoring)} GROUP BY ${grain}
    UNION ALL
    SELECT article_id, ${day} AS day, 0 AS articles, 0 AS likes, count(*)::int AS comments
    FROM ${countedRows('comments', scoring)} GROUP BY ${grain}`;
}

/** An article's running totals hold from one day of activity until its next, so a backfill reads each table once. */
function dailyTotals({ firstDay, lastDay }: Scoring): string {
  const daily = `
    SELECT article_id, day, sum(articles) AS articles, sum(likes) AS likes, sum(comments) AS comments
    FROM activity WHERE day IS NOT NULL GROUP BY 1, 2`;
  if (firstDay === lastDay) return daily;
  return `
    SELECT article_id, day + later AS day, articles, likes, comments
    FROM (
      SELECT article_id, day, lead(day, 1, DATE '${lastDay}' + 1) OVER history AS next_day,
        sum(articles) OVER history AS articles, sum(likes) OVER history AS likes, sum(comments) OVER history AS comments
      FROM (${daily}) AS daily
      WINDOW history AS (PARTITION BY article_id ORDER BY day)
    ) AS running, generate_series(0, next_day - day - 1) AS later`;
}

/** Inserts the scores, and returns one row: `totals`, the run's `Totals` as JSON. */
export function insertScores(target: string, activitySql: string, scoring: Scoring): string {
  return `
    WITH activity AS (${activitySql}),
    scores AS (
      SELECT article_id, day AS metric_date, likes::int AS likes_count, comments::int AS comments_count,
        likes::float8 * (${scoring.likeWeight}) + comments::float8 * (${scoring.commentWeight}) AS hot_score
      FROM (${dailyTotals(scoring)}) AS totals
      WHERE articles > 0
    ),
    inserted AS (
      INSERT INTO ${target} (article_id, metric_date, likes_count, comments_count, hot_score, updated_at)
      SELECT article_id, metric_date, likes_count, comments_count, hot_score, now()
      FROM scores ORDER BY metric_date, article_id
    ),
    latest AS (
      SELECT article_id, likes_count, comments_count, hot_score FROM scores WHERE metric_date = DATE '${scoring.lastDay}'
    ),
    hottest AS (
      SELECT article_id::text, likes_count, comments_count, hot_score
      FROM latest ORDER BY hot_score DESC, latest.article_id LIMIT ${scoring.top}
    )
    SELECT to_json(figures) AS totals
    FROM (
      SELECT * FROM
        (SELECT count(*) AS rows FROM scores) AS written,
        (SELECT count(*) AS articles, sum(likes_count) AS likes, sum(comments_count) AS comments FROM latest) AS counted,
        (SELECT coalesce(sum(likes), 0) AS orphan_likes, coalesce(sum(comments), 0) AS orphan_comments
          FROM activity WHERE articles = 0 AND NOT EXISTS (SELECT FROM ${keptRows('t_article', scoring)} WHERE id = activity.article_id)) AS orphans,
        (SELECT coalesce(sum(articles + likes + comments), 0) AS undated FROM activity WHERE day IS NULL) AS skipped,
        (SELECT coalesce(json_agg(hottest), '[]') AS hottest FROM hottest) AS ranking
    ) AS figures`;
}

/** One row: `report`, a `WindowReport` as JSON. */
export function scoreWindow(scoring: Scoring, days: number): string {
  const { previous, start, end } = windowBounds(scoring.lastDay, days);
  const gains = (table: SourceTable, likes: number): string => `
    SELECT article_id, created_at::date >= DATE '${start}' AS is_current, count(*) * ${likes} AS likes, count(*) * ${1 - likes} AS comments
    FROM ${keptRows(table, scoring)}
    WHERE created_at::date >= DATE '${previous}' AND created_at::date < DATE '${end}' OR created_at IS NULL GROUP BY 1, 2`;
  const total = (column: string, isCurrent: boolean): string =>
    `coalesce(sum(${column}) FILTER (WHERE is_current = ${isCurrent}), 0)`;
  const score = (isCurrent: boolean): string =>
    `${total('likes', isCurrent)}::float8 * (${scoring.likeWeight}) + ${total('comments', isCurrent)}::float8 * (${scoring.commentWeight})`;
  return `
    WITH gains AS (${gains('article_likes', 1)} UNION ALL ${gains('comments', 0)}),
    ranking AS (
      SELECT article_id::text, ${total('likes', true)} AS likes, ${total('comments', true)} AS comments,
        ${score(true)} AS score, ${score(false)} AS previous_score
      FROM gains
      WHERE article_id IN (
        SELECT id FROM (SELECT id, ${firstCountedDay(scoring)} AS day FROM ${countedRows('t_article', scoring)}) AS scored WHERE day IS NOT NULL)
      GROUP BY gains.article_id HAVING bool_or(is_current)
      ORDER BY score DESC, gains.article_id LIMIT ${scoring.top}
    )
    SELECT json_build_object(
      'window', (SELECT coalesce(json_agg(ranking), '[]') FROM ranking),
      'window_undated', (SELECT coalesce(sum(likes + comments), 0) FROM gains WHERE is_current IS NULL)
    ) AS report`;
}

export function targetColumns(idType: string): string {
  return `
    article_id ${idType} NOT NULL,
    metric_date date NOT NULL,
    likes_count integer NOT NULL,
    comments_count integer NOT NULL,
    hot_score double precision NOT NULL,
    updated_at timestamptz NOT NULL,
    PRIMARY KEY (article_id, metric_date)`;
}
