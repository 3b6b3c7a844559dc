import type { Context } from '../../engine/context.ts';
import type { Outcome } from '../../terminal/command.ts';
import { formatTable, plural, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import type { MetricsRun } from './run.ts';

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
  const json = { table, metric_date: lastDay, first_date: firstDay, point_in_time: pointInTime, ...totals };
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
    hottest.length > 0 && `\nHottest articles\n${formatTable(['article', 'likes', 'comments', 'hot score'], ranking)}`,
  ];
  return { json, text: lines.filter(Boolean).join('\n') };
}
