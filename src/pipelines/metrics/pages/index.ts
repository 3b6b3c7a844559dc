import * as Plot from '@observablehq/plot';
import { filters, withFilters } from '../../../web/browser/address.ts';
import { chart, dayAxis, seriesColour, tip } from '../../../web/browser/chart.ts';
import { input, select, topSelect } from '../../../web/browser/controls.ts';
import type { Child } from '../../../web/browser/dom.ts';
import { decimal, plural } from '../../../web/browser/format.ts';
import type { Menu } from '../../../web/browser/menu.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, heading, legend, link, meter, panel, quiet } from '../../../web/browser/widgets.ts';
import type { ArticleDay, MetricsAnswer } from '../api/index.ts';

const counts = [
  numberColumn<ArticleDay>('likes_count', 'Likes'),
  numberColumn<ArticleDay>('comments_count', 'Comments'),
];

async function metricsPage(): Promise<Child> {
  return [
    heading('Articles', 'A blog’s hottest articles, scored by their likes and comments.'),
    await view<MetricsAnswer>('metrics', {
      empty: ({ days }) =>
        days.length === 0 && emptyPage('No article is scored yet', 'metrics --from exports/', 'metrics'),
      controls: ({ days, date, top }) => [
        select('Date', 'date', days.toReversed(), date),
        topSelect(top),
        input('Follow one article', 'article', { placeholder: 'its id' }),
      ],
      panels: (answer) => [hottestPanel(answer), historyPanel(answer)],
    }),
  ];
}

function hottestPanel({ hottest, totals, date }: MetricsAnswer): HTMLElement {
  const articleLink = ({ article_id: article }: ArticleDay): Child =>
    link(`${withFilters({ article })}#history`, article, article === filters().get('article'));
  const columns: Column<ArticleDay>[] = [
    { key: 'article_id', label: 'Article', show: articleLink },
    {
      key: 'hot_score',
      label: 'Hot score',
      kind: 'bar',
      show: ({ hot_score: hot }) => meter(hot / hottest[0]!.hot_score, decimal(hot)),
    },
    ...counts.map(minor),
  ];
  const note = `On ${date}: ${plural(totals.articles, 'article')}, ${plural(totals.likes, 'like')} and ${plural(totals.comments, 'comment')}.`;
  return panel(
    { id: 'hottest', title: 'Hottest articles', note, size: 'half' },
    hottest.length > 0
      ? table({ id: 'hottest', columns, rows: hottest })
      : quiet(`\`pipeline metrics --metric-date ${date}\` scores that day.`),
  );
}

function historyPanel({ history, followed }: MetricsAnswer): HTMLElement {
  const caption = {
    id: 'history',
    title: 'Their history',
    note: 'The hot score on each day scored, for up to a year.',
    size: 'half',
  } as const;
  if (history.length === 0) return panel(caption, quiet('There are no scores for that article up to this date.'));
  const days = [...new Set(history.map((row) => row.metric_date))];
  const colour = (row: ArticleDay): string => seriesColour(followed.indexOf(row.article_id));
  const point = { x: (row: ArticleDay) => new Date(row.metric_date), y: 'hot_score' };
  const columns: Column<ArticleDay>[] = [
    { key: 'metric_date', label: 'Day' },
    { key: 'article_id', label: 'Article' },
    numberColumn('hot_score', 'Hot score', decimal),
    ...counts.map(minor),
  ];
  return panel(
    caption,
    legend(followed.map((id, index) => [seriesColour(index), `Article ${id}`])),
    chart('The hot score of the followed articles on each day', (width) => ({
      height: 340,
      x: dayAxis(days, width),
      y: { label: null, grid: true, ticks: 5, zero: true, nice: true },
      marks: [
        Plot.line(history, { ...point, z: 'article_id', stroke: colour, strokeWidth: 1.75 }),
        Plot.dot(history, Plot.selectLast({ ...point, z: 'article_id', fill: colour, r: 3.5 })),
        tip(history, {
          ...point,
          title: (row) => `Article ${row.article_id}, ${row.metric_date}\nhot score ${decimal(row.hot_score)}`,
        }),
      ],
    })),
    days.length === 1 && quiet('Only one day is scored. `pipeline metrics --metric-date A..B` fills in earlier ones.'),
    chartTable({ id: 'history', columns, rows: history }),
  );
}

export const menu: Menu = { pages: [{ path: '/metrics', title: 'Articles', draw: metricsPage }] };
