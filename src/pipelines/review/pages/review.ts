import * as Plot from '@observablehq/plot';
import { plural } from '../../../runtime/language.ts';
import { withFilters } from '../../../web/browser/address.ts';
import { chart, countTick, seriesColour, tip } from '../../../web/browser/chart.ts';
import { input, select } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, percent, rating, whole } from '../../../web/browser/format.ts';
import type { Page } from '../../../web/browser/page.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, figures, link, meter, meters, notice, panel, quiet, swatch } from '../../../web/browser/widgets.ts';
import type { Job, KeywordTag, Review, ReviewAnswer, Tally } from '../api/review.ts';
import { productPanels } from './products.ts';

const weekdays = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const reasons = { empty_review: 'No text', invalid_date: 'No valid date', invalid_rating: 'No valid rating' };

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const countOf = (tallies: Tally[], value: string): number =>
  tallies.find((tally) => tally.value === value)?.reviews ?? 0;

export const reviewPage: Page<ReviewAnswer> = {
  title: 'Reviews',
  lead: 'What buyers complain of in each product, and then the crawl jobs, with reviews from free trials kept apart.',
  empty: ({ jobs }) => jobs.length === 0 && emptyPage('No reviews yet', 'review --from reviews.csv', 'review'),
  controls: ({ jobs, job }) => [
    input('Product', 'product', { placeholder: 'Words of its title' }),
    select('Job', 'job', [['', 'All jobs'], ...jobs.map(({ job_id }) => job_id).sort()], job),
  ],
  panels,
};

function panels({ products, jobs, job, tallies, keywords, latest }: ReviewAnswer): Child {
  const chosen = job === null ? jobs : jobs.filter(({ job_id }) => job_id === job);
  if (chosen.length === 0) return [notice(`There is no job “${job}”.`), jobsPanel(jobs, job)];
  const of = (trait: Tally['trait']): Tally[] => tallies.filter((tally) => tally.trait === trait);
  const months = of('month').map((tally) => ({ ...tally, value: tally.value.replace(/..$/, '-$&') }));
  return [
    productPanels(products),
    jobsPanel(jobs, job),
    ratingsPanel(of('regular_stars'), of('trial_stars')),
    validityPanel(chosen, of('reason')),
    monthsPanel(months),
    weekdaysPanel(of('weekday')),
    keywordsPanel(keywords),
    latestPanel(latest),
  ];
}

function jobsPanel(rows: Job[], current: string | null): HTMLElement {
  const completion = ({ state, total_reviews: got, expected_count: expected }: Job): Child =>
    state === 'waiting for reviews' && expected
      ? `${whole(got)} of ${whole(expected)} so far`
      : h(`span.tag.${state.split(' ')[0]}`, {}, state);
  const columns: Column<Job>[] = [
    { key: 'job_id', label: 'Job', show: ({ job_id: job }) => link(withFilters({ job }), job, job === current) },
    minor({ key: 'product', label: 'Product', kind: 'prose' }),
    { key: 'state', label: 'Completion', show: completion },
    numberColumn('total_reviews', 'Reviews'),
    minor(numberColumn('valid_reviews', 'Valid')),
    minor(numberColumn('trial_reviews', 'Trial')),
    minor(numberColumn('avg_rating', 'Rating', rating)),
    minor(numberColumn('avg_rating_without_trial', 'Without trial', rating)),
  ];
  const note = 'A job is complete when it has as many reviews as its crawler reported. Files come with no such report.';
  return panel({ id: 'jobs', title: 'Jobs', note }, table({ id: 'jobs', columns, rows, shown: 8 }));
}

function ratingsPanel(regular: Tally[], trial: Tally[]): HTMLElement {
  const stars = ['5', '4', '3', '2', '1', ...(countOf([...regular, ...trial], '0') > 0 ? ['0'] : [])];
  const groups = Object.entries({ Regular: regular, Trial: trial }).map(([name, tallies], index) => {
    const total = sum(tallies.map(({ reviews }) => reviews));
    const mean = total > 0 ? sum(tallies.map((tally) => tally.rating_sum ?? 0)) / total : null;
    const bar = (share: number): HTMLElement => meter(share, percent(share), seriesColour(index));
    return h(
      'div',
      {},
      figures([[`${name} reviews`, swatch(seriesColour(index), rating(mean)), `mean of ${whole(total)}`]]),
      total > 0 && meters(stars.map((star) => [`${star} ★`, bar(countOf(tallies, star) / total)])),
    );
  });
  return panel(
    { id: 'ratings', title: 'Ratings', note: 'Of valid reviews.', size: 'two-thirds' },
    h('div.columns', {}, groups),
  );
}

function validityPanel(jobs: Job[], tallies: Tally[]): HTMLElement {
  const total = sum(jobs.map((job) => job.total_reviews));
  const invalid = total - sum(jobs.map((job) => job.valid_reviews));
  const bars = Object.entries(reasons).map(([reason, label]): [string, HTMLElement] => {
    const count = countOf(tallies, reason);
    return [label, meter(count / total, whole(count), 'var(--down)')];
  });
  const note = `${whole(invalid)} of ${plural(total, 'review')}. One can have several reasons.`;
  return panel({ id: 'invalid', title: 'Invalid reviews', note, size: 'third' }, h('div.stacked', {}, meters(bars)));
}

function countsPanel(
  id: string,
  title: string,
  rows: { value: string; reviews: number }[],
  x: (width: number) => Plot.ScaleOptions,
): HTMLElement {
  const bar = { x: 'value', y: 'reviews' };
  const columns: Column<(typeof rows)[number]>[] = [
    { key: id, label: title.replace('By ', ''), value: (row) => row.value },
    numberColumn('reviews', 'Reviews'),
  ];
  return panel(
    { id, title, size: id === 'month' ? 'two-thirds' : 'third' },
    rows.every(({ reviews }) => reviews === 0)
      ? quiet('No review has a date.')
      : [
          chart(`Reviews ${title.toLowerCase()}`, (width) => ({
            height: 210,
            x: { type: 'band', domain: rows.map(({ value }) => value), label: null, ...x(width) },
            y: { label: null, grid: true, ticks: 4, tickFormat: countTick },
            marks: [
              Plot.barY(rows, { ...bar, fill: 'var(--series-1)' }),
              tip(rows, { ...bar, title: (row) => `${row.value}: ${whole(row.reviews)}` }, Plot.pointerX),
            ],
          })),
          chartTable({ id, columns, rows }),
        ],
  );
}

function monthsPanel(tallies: Tally[]): HTMLElement {
  const months =
    tallies.length === 0
      ? []
      : Plot.utcInterval('month').range(new Date(tallies[0]!.value), new Date(`${tallies.at(-1)!.value}-02`));
  const rows = months
    .map((month) => month.toISOString().slice(0, 7))
    .map((value) => ({ value, reviews: countOf(tallies, value) }));
  const ticksIn = (width: number): string[] =>
    rows.filter((_, index) => index % Math.ceil(rows.length / (width / 85)) === 0).map(({ value }) => value);
  return countsPanel('month', 'By month', rows, (width) => ({ ticks: ticksIn(width) }));
}

function weekdaysPanel(tallies: Tally[]): HTMLElement {
  const rows = weekdays.map((value) => ({ value, reviews: countOf(tallies, value) }));
  return countsPanel('weekday', 'By weekday', rows, () => ({}));
}

function keywordsPanel(rows: KeywordTag[]): HTMLElement {
  const columns: Column<KeywordTag>[] = [
    { key: 'keyword', label: 'Keyword' },
    { key: 'tag', label: 'Answer' },
    { key: 'share', label: 'Share', kind: 'bar', show: ({ share }) => meter(share, percent(share)) },
    minor(numberColumn('reviews', 'Reviews')),
  ];
  return panel(
    { id: 'keywords', title: 'Keywords', note: 'What valid reviews answered to the shop’s commonest questions.' },
    rows.length > 0 ? table({ id: 'keywords', columns, rows, shown: 9 }) : quiet('These reviews have no keywords.'),
  );
}

function latestPanel(rows: Review[]): Child {
  const columns: Column<Review>[] = [
    minor({ key: 'review_date', label: 'Date' }),
    numberColumn('rating', 'Rating', decimal),
    minor({ key: 'is_trial', label: 'Kind', show: (row) => (row.is_trial ? h('span.tag', {}, 'trial') : 'regular') }),
    {
      key: 'review_text',
      label: 'Review',
      kind: 'prose',
      show: (row) => h('span.clamped', { title: row.product, tabindex: 0 }, row.review_text),
    },
  ];
  return (
    rows.length > 0 &&
    panel({ id: 'latest', title: 'Latest valid reviews' }, table({ id: 'reviews', columns, rows, shown: 5 }))
  );
}
