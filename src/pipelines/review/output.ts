import type { Context } from '../../engine/context.ts';
import type { Outcome } from '../../terminal/command.ts';
import {
  bar,
  type Cell,
  formatNumber,
  formatTable,
  paint,
  percent,
  plural,
  printable,
  right,
  wrap,
} from '../../terminal/format.ts';
import { commandFor } from '../../terminal/hints.ts';
import { describeTally } from '../../terminal/tally.ts';
import type { ImportResult } from './files/import.ts';
import type { Complaint, Product } from './products/products.ts';
import type { JobStatistics } from './store/jobs.ts';
import type { ReviewStreamResult } from './stream/stream.ts';

const shown = {
  jobs: 20,
  details: 3,
  keywords: 8,
  tags: 4,
  products: 20,
  quotedProducts: 6,
  quotes: 18,
  quoteLength: 140,
};

const average = (rating: number | null): Cell => right(rating === null ? '-' : rating.toFixed(2));

function ratingLines({ rating_distribution: counts, valid_reviews: valid }: JobStatistics): string {
  const stars = ['5', '4', '3', '2', '1', ...(counts['0'] ? ['0'] : [])];
  const rows = stars.map((star) => {
    const count = counts[star] ?? 0;
    return [star, bar(count / valid), count, right(percent(count / valid))];
  });
  return formatTable(['Stars', '', 'Reviews', 'Share'], rows);
}

function keywordLines({ keyword_tags: tags }: JobStatistics): string[] {
  const keywords = [...new Set(tags.map(({ keyword }) => keyword))];
  const rows = keywords.slice(0, shown.keywords).map((keyword) => {
    const own = tags.filter((tag) => tag.keyword === keyword).sort((a, b) => b.count - a.count);
    const listed = own
      .slice(0, shown.tags)
      .map((it) => `${printable(it.tag, 20)} ${formatNumber(it.count)} (${percent(it.share)})`);
    return [printable(keyword, 24), [...listed, ...(own.length > shown.tags ? ['…'] : [])].join(', ')];
  });
  return rows.length > 0 ? [formatTable(['Keyword', 'Tags'], rows)] : [];
}

/** A line for each job, then the ratings and keywords of the largest. */
function describeJobs({ jobs, allRatings }: ImportResult): string {
  const overview = formatTable(
    [
      'Job',
      'Reviews',
      'Valid',
      'Empty',
      'Invalid date',
      'Invalid rating',
      'Trial',
      'Valid rating',
      'Without trial',
      'All ratings',
    ],
    jobs
      .slice(0, shown.jobs)
      .map((job) => [
        printable(job.job_id, 36),
        job.total_reviews,
        job.valid_reviews,
        job.empty_reviews,
        job.invalid_dates,
        job.invalid_ratings,
        job.trial_reviews,
        average(job.avg_rating),
        average(job.avg_rating_without_trial),
        average(allRatings.find(({ job_id }) => job_id === job.job_id)?.avg_rating ?? null),
      ]),
    { lesser: ['Invalid rating', 'Invalid date', 'Empty'] },
  );
  const details = jobs
    .filter((job) => job.valid_reviews > 0)
    .slice(0, shown.details)
    .flatMap((job) => [
      `${paint('bold', printable(job.job_id, 60))}: ${plural(job.valid_reviews, 'valid review')}\n${ratingLines(job)}`,
      ...keywordLines(job),
    ]);
  const more = jobs.length > shown.details ? [`All ${plural(jobs.length, 'job')} are in the table review_jobs.`] : [];
  const legend =
    'A valid review has a rating, a date and text. "All ratings" also averages those without a date or text.';
  return [`${overview}\n${paint('dim', wrap(legend))}`, ...details, ...more].join('\n\n');
}

/** With `--out -` the reviews have stdout, so the summary goes to the log. */
export function describeImport(context: Context, result: ImportResult, out?: string): Outcome {
  const { jobs, reading, rejected } = result;
  const summary = describeTally(context, 'review', result);
  const json = { ...summary.json, jobs, all_ratings: result.allRatings, reading };
  const wrote = out && out !== '-' ? `\nWrote ${out}.` : '';
  const text = `${summary.text}${wrote}\n\n${describeJobs(result)}`;
  if (out !== '-') return { json, text };
  context.log.info(text);
  // With --quiet, nothing else would tell of the rejects.
  if (rejected > 0) context.log.warn(`${plural(rejected, 'row')} went to rejects`);
  return { json, text: '' };
}

export function describeStream(context: Context, { published, ...result }: ReviewStreamResult): Outcome {
  const { json, text } = describeTally(context, 'review', result);
  return {
    json: { ...json, published_reviews: published.reviews, published_completions: published.completions },
    text: `${text}\nPublished ${plural(published.reviews, 'review')} and ${plural(published.completions, 'completion')}.`,
  };
}

function quoteLine({ review_date: date, rating, headline, review_text: text }: Complaint, length: number): string {
  const words = [headline, text].filter((part) => part !== null).join(' — ');
  return wrap(
    `  ${date ?? 'undated   '}  ${formatNumber(rating, Number.isInteger(rating) ? 0 : 1)}★  ${printable(words, length)}`,
  );
}

function complaintLines({ title, low_ratings: low, complaints }: Product, count: number, length: number): string {
  const rest = [
    complaints.length > count && `${formatNumber(complaints.length - count)} more with words`,
    low > complaints.length && `${formatNumber(low - complaints.length)} without words`,
  ].filter(Boolean);
  return [
    `${paint('bold', printable(title, 60))}: ${plural(low, 'low rating')}`,
    ...complaints.slice(0, count).map((complaint) => quoteLine(complaint, length)),
    ...(rest.length > 0 ? [paint('dim', `  and ${rest.join(', ')}`)] : []),
  ].join('\n');
}

/** The fewer the products, the more of each is quoted. One alone is quoted in full. */
export function describeProducts(context: Context, products: Product[], words: string): string {
  if (products.length === 0) {
    return words
      ? `No product has "${printable(words, 60)}" in its title. List them all with: ${commandFor(context, 'review products')}`
      : `No reviews yet. Import some with: ${commandFor(context, 'review --from reviews.csv')}`;
  }
  const overview = formatTable(
    ['Product', 'Ratings', 'Average', '1-2 stars', 'Share'],
    products
      .slice(0, shown.products)
      .map(({ title, ratings, avg_rating, low_ratings: low }) => [
        printable(title, 40),
        ratings,
        average(avg_rating),
        low,
        right(ratings > 0 ? `${((100 * low) / ratings).toFixed(1)}%` : '-'),
      ]),
  );
  const quoted = products.filter(({ complaints }) => complaints.length > 0).slice(0, shown.quotedProducts);
  const [count, length] = [
    Math.floor(shown.quotes / quoted.length),
    products.length > 1 ? shown.quoteLength : Infinity,
  ];
  const isCut = products.length > 1 || products[0]!.complaints.length > count;
  const more =
    products.length > 1 ? `${plural(products.length, 'product')}. Add words of a title for more of one, or` : 'Add';
  return [
    overview,
    ...quoted.map((product) => complaintLines(product, count, length)),
    ...(isCut ? [`${more} --json for every complaint.`] : []),
  ].join('\n\n');
}
