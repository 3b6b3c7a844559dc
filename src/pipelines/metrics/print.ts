import type { Context } from '../../engine/context.ts';
import type { Outcome } from '../../terminal/command.ts';
import { formatTable, plural, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import type { MetricsRun } from './run.ts';
import { type Totals, windowBounds } from './scoring.ts';

function describeWindow({ window = [], window_undated: undated }: Totals, lastDay: string, days: number): string {
  const period = `the ${plural(days, 'day')} to ${lastDay}`;
  const rows = window.map((it) => [right(it.article_id), it.likes, it.comments, it.score, it.previous_score]);
  const ranking =
    rows.length > 0
      ? `Hottest in ${period}\n${formatTable(['article', 'likes', 'comments', 'score', `${plural(days, 'day')} before`], rows)}`
      : `No article was liked or commented on in ${period}. --metric-date ends the window on another day.`;
  return undated ? `${ranking}\nNot counted here: ${plural(undated, 'row')} without a readable created_at.` : ranking;
}

export function describeRun(context: Context, { scoring, table, place, totals }: MetricsRun): Outcome {
  const { firstDay, lastDay, pointInTime } = scoring;
  const {
    rows,
    articles,
    likes,
    comments,
    orphan_likes,
    orphan_comments,
    undated,
    duplicates,
    rejects,
    hottest,
    filtered,
  } = totals;
  const { windowDays } = scoring;
  const json = {
    ...{ table, metric_date: lastDay, first_date: firstDay, point_in_time: pointInTime },
    ...(windowDays && { window_days: windowDays, window_start: windowBounds(lastDay, windowDays).start, window: [] }),
    ...totals,
  };
  if (rows === 0)
    return { json, text: `No articles${pointInTime ? ` on or before ${lastDay}` : ''}: nothing was written.` };

  const days = firstDay === lastDay ? lastDay : `${firstDay}..${lastDay}`;
  const ranking = hottest.map((hot) => [right(hot.article_id), hot.likes_count, hot.comments_count, hot.hot_score]);
  const lines = [
    `Wrote ${plural(rows, 'row')} for ${days} to ${table} in ${place}.`,
    `${pointInTime ? `As of ${lastDay}: ` : ''}${plural(articles, 'article')}, ${plural(likes, 'like')}, ${plural(comments, 'comment')}.`,
    Object.keys(scoring.filters).length > 0 &&
      `Left out by the filters: ${plural(filtered.t_article, 'article')}, ${plural(filtered.article_likes, 'like')}, ${plural(filtered.comments, 'comment')}.`,
    orphan_likes + orphan_comments > 0 &&
      `Not counted: ${plural(orphan_likes, 'like')} and ${plural(orphan_comments, 'comment')} that belong to no article${filtered.t_article > 0 ? ', or to one that is left out' : ''}.`,
    undated > 0 && `Not counted: ${plural(undated, 'row')} without created_at.`,
    duplicates && `Counted once: ${plural(duplicates, 'repeated row')}.`,
    rejects && `Rejected: ${plural(rejects, 'row')}. ${rejectsHint(context)}`,
    hottest.length > 0 &&
      `\nHottest articles${windowDays ? ' of all time' : ''}\n${formatTable(['article', 'likes', 'comments', 'hot score'], ranking)}`,
    windowDays && scoring.top > 0 && `\n${describeWindow(totals, lastDay, windowDays)}`,
  ];
  return { json, text: lines.filter(Boolean).join('\n') };
}
