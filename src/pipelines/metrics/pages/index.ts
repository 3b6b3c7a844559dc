import { plural } from '../../../runtime/language.ts';
import { filters, withFilters } from '../../../web/browser/address.ts';
import { chart, dayAxis, seriesColour, tip } from '../../../web/browser/chart.ts';
import { input, select, topSelect } from '../../../web/browser/controls.ts';
import type { Child } from '../../../web/browser/dom.ts';
import { decimal } from '../../../web/browser/format.ts';
import { type Menu, type Page, routesTo } from '../../../web/browser/page.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, legend, link, meter, panel, quiet } from '../../../web/browser/widgets.ts';
import type { ArticleDay, endpoints, MetricsAnswer } from '../api/index.ts';
import type { WindowArticle } from '../scoring.ts';
import * as Plot from '@observablehq/plot';

const counts = [
  numberColumn<ArticleDay>('likes_count', 'Likes'),
  numberColumn<ArticleDay>('comments_count', 'Comments'),
];

const page: Page<MetricsAnswer> = {
  title: 'Articles',
  lead: 'A blog’s hottest articles, now and of all time, scored by their likes and comments.',
  empty: ({ days }) =>
    days.length === 0 && emptyPage('No article is scored yet', 'metrics --from exports/ --window 30d', 'metrics'),
  controls: ({ days, date, top, window_days }) => [
    select('Date', 'date', days.toReversed(), date),
    select(
      'Window',
      'window',
      [...new Set([window_days, 1, 7, 30, 90])]
        .sort((a, b) => a - b)
        .map((count) => [String(count), plural(count, 'day')]),
      window_days,
    ),
    topSelect(top),
    input('Follow one article', 'article', { placeholder: 'its id' }),
  ],
  panels: (answer) => [windowPanel(answer), hottestPanel(answer), historyPanel(answer)],
};

const articleLink = ({ article_id: article }: { article_id: string }): Child =>
  link(`${withFilters({ article })}#history`, article, article === filters().get('article'));

function windowPanel({ window, window_days, covered_days, date }: MetricsAnswer): HTMLElement {
  const caption = { id: 'window', title: 'Hot now' };
  if (!window)
    return panel(
      caption,
      quiet(
        `No earlier day of this window is scored. \`pipeline metrics --from DIR --metric-date ${date} --window ${window_days}d\` fills it.`,
      ),
    );
  const period = `the ${plural(covered_days, 'day')} to ${date}`;
  const columns: Column<WindowArticle>[] = [
    { key: 'article_id', label: 'Article', show: articleLink },
    { key: 'score', label: 'Score', kind: 'bar', show: ({ score }) => meter(score / window[0]!.score, decimal(score)) },
    minor(numberColumn('likes', 'Likes')),
    minor(numberColumn('comments', 'Comments')),
    numberColumn('previous_score', `${plural(covered_days, 'day')} before`, decimal),
  ];
  const note = `The likes and comments of ${period}${covered_days < window_days ? ', as no earlier day of the window is scored' : ''}.`;
  return panel(
    { ...caption, note },
    window.length > 0
      ? table({ id: 'window', columns, rows: window })
      : quiet(`No article was liked or commented on in ${period}.`),
  );
}

function hottestPanel({ hottest, totals, date }: MetricsAnswer): HTMLElement {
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
    { id: 'hottest', title: 'Hottest of all time', note, size: 'half' },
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

export const menu: Menu = { routes: [routesTo<typeof endpoints>()('/metrics', 'metrics', page)] };
