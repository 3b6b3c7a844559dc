import type { Context } from '../../engine/context.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import type { Params } from '../../engine/sql.ts';
import { partitionFiles, stageAppend } from '../../engine/tables.ts';
import { reportReading } from '../../input/notes.ts';
import type { InputOptions } from '../../input/spec.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { openTable, stateOf } from '../../lake/snapshot.ts';
import { dayMs } from '../../runtime/time.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { readTables } from './files.ts';
import {
  emptyTotals,
  type HotArticle,
  hottestFirst,
  type Scoring,
  type SourceReport,
  type State,
  type Totals,
  type WindowArticle,
  windowBounds,
  type WindowReport,
} from './scoring.ts';
import activitySql from './sql/activity.sql';
import scoresSql from './sql/scores.sql';
import totalsSql from './sql/totals.sql';
import windowSql from './sql/window.sql';
import { metricsTable } from './tables.ts';

export interface FileTotals extends Totals, SourceReport {
  duplicates: number;
  rejects: number;
}

type LastDayTotals = Pick<
  FileTotals,
  'articles' | 'likes' | 'comments' | 'orphan_likes' | 'orphan_comments' | 'duplicates'
>;

const hottestSql = `
  SELECT article_id, likes_count, comments_count, hot_score FROM {{scores}}
  WHERE metric_date = CAST($last_day AS DATE) ORDER BY ${hottestFirst} LIMIT $top`;

const undatedSql = `
  SELECT (SELECT count(*) FROM {{article_likes}} WHERE created_at IS NULL)
    + (SELECT count(*) FROM {{comments}} WHERE created_at IS NULL) AS undated`;

/** The table's properties are read with every snapshot, so they stay small. */
const maxArticlesRemembered = 100;

async function scoreWindow(
  engine: Engine,
  { lastDay, windowDays }: Scoring,
  params: Params,
): Promise<WindowReport | undefined> {
  if (windowDays === undefined) return undefined;
  const bounds = Object.entries(windowBounds(lastDay, windowDays)).map(([name, day]) => [
    `${name}_ms`,
    Date.parse(day),
  ]);
  const window = await engine.query<WindowArticle>(windowSql, { ...params, ...Object.fromEntries(bounds) });
  const [counts] = await engine.query<{ undated: number }>(undatedSql, params);
  return { window, window_undated: counts!.undated };
}

/** One commit replaces every day that has new rows, and with its day the window that was remembered. */
async function replaceDays(context: Context, scores: Relation, window: State['window']): Promise<void> {
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, metricsTable);
    const { add } = await stageAppend(context.engine, snapshot, {
      sql: 'SELECT * FROM {{scores}}',
      params: { scores },
    });
    const days = new Set(add.map((file) => file.partitionValues.metric_date));
    const remove = partitionFiles(snapshot, (values) => days.has(values.metric_date));
    const remembered = stateOf<State>(snapshot)?.window;
    const state = window || (remembered && days.has(remembered.lastDay)) ? { window } : undefined;
    await commit(context, snapshot, { operation: 'metrics', add, remove, state });
  });
}

/** Scores the blog's exported tables into the lake. Days without an article are left alone. */
export async function scoreFiles(
  context: Context,
  from: string,
  scoring: Scoring,
  options: InputOptions,
): Promise<FileTotals> {
  const { engine } = context;
  const tables = Object.entries(await readTables(context, from, scoring, options));
  const inputs = tables.map(([, { input }]) => input);
  const sources = {
    filtered: Object.fromEntries(
      tables.map(([table, { filteredOut }]) => [table, filteredOut]),
    ) as SourceReport['filtered'],
    reading: reportReading(context, inputs),
  };
  for (const [table, { input }] of tables) {
    for (const { source, rows } of input.files) if (rows === 0) context.log.warn(`${source} has no rows`);
    if (input.rejectCount > 0) context.log.warn(`${table}: ${input.rejectCount} of its rows went to rejects`);
    await recordRejects(context, 'metrics', input);
  }
  const rejects = inputs.reduce((total, input) => total + input.rejectCount, 0);
  const params = {
    ...Object.fromEntries(tables.map(([table, { rows }]) => [table, rows])),
    day: scoring.pointInTime
      ? 'greatest(@days_between(CAST($first_day AS DATE), @day_of_ms(created_at)), 0)'
      : 'CAST(0 AS INT)',
    first_day: scoring.firstDay,
    last_day: scoring.lastDay,
    days: (Date.parse(scoring.lastDay) - Date.parse(scoring.firstDay)) / dayMs + 1,
    like_weight: scoring.likeWeight,
    comment_weight: scoring.commentWeight,
    top: scoring.top,
    now: context.now(),
  };
  const { relation: activity } = await engine.materialize(activitySql, params);
  const { relation: scores, rows } = await engine.materialize(scoresSql, { ...params, activity });
  if (rows === 0) return { ...emptyTotals, duplicates: 0, rejects, ...sources };

  const [totals] = await engine.query<LastDayTotals>(totalsSql, { ...params, activity, scores });
  const hottest = await engine.query<HotArticle>(hottestSql, { ...params, scores });
  const recent = await scoreWindow(engine, scoring, {
    ...params,
    scores,
    top: Math.max(scoring.top, maxArticlesRemembered),
  });
  for (const input of inputs) await input.close();
  const articles = recent?.window.slice(0, maxArticlesRemembered);
  await replaceDays(context, scores, articles && { lastDay: scoring.lastDay, days: scoring.windowDays!, articles });
  const shown = recent && { ...recent, window: recent.window.slice(0, scoring.top) };
  return { rows, ...totals!, undated: 0, rejects, hottest, ...shown, ...sources };
}
