import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { type Reader, stampOf, textIn } from '../../../web/reader.ts';
import { findProducts, type Product } from '../products/products.ts';
import { jobsTable, reviewsTable } from '../tables.ts';
import jobsSql from './jobs.sql';
import keywordsSql from './keywords.sql';
import latestSql from './latest.sql';
import talliesSql from './tallies.sql';

export interface Job {
  job_id: string;
  product: string | null;
  state: 'complete' | 'waiting for reviews' | 'crawl failed' | 'no report';
  total_reviews: number;
  expected_count: number | null;
  valid_reviews: number;
  trial_reviews: number;
  avg_rating: number | null;
  avg_rating_without_trial: number | null;
}

export interface KeywordTag {
  keyword: string;
  tag: string;
  reviews: number;
  share: number;
}

export interface Review {
  review_date: string;
  rating: number;
  is_trial: boolean;
  product: string | null;
  review_text: string;
}

/** Reviews counted by one trait. The ratings are of valid reviews only, as in the jobs' statistics. */
export interface Tally {
  trait: 'regular_stars' | 'trial_stars' | 'reason' | 'month' | 'weekday';
  value: string;
  reviews: number;
  rating_sum: number | null;
}

export interface ReviewAnswer {
  /** Those of the chosen job that have the words asked for, each with its newest complaints. */
  products: Product[];
  jobs: Job[];
  /** The job that the rest is about; null for all. */
  job: string | null;
  tallies: Tally[];
  keywords: KeywordTag[];
  latest: Review[];
}

const keywordsShown = 12;
const reviewsShown = 30;
/** Of each product: among all, and among those that were searched for. */
const complaintsShown = { all: 10, searched: 200 };

export async function review(reader: Reader, query: URLSearchParams): Promise<ReviewAnswer> {
  const { local, store } = reader;
  const job = textIn(query, 'job') ?? null;
  const words = textIn(query, 'product');
  const reviews = await openTable(store, reviewsTable);
  const jobs = await openTable(store, jobsTable);
  const stamps = [stampOf(reviews), stampOf(jobs)];
  const relations = { reviews: await scanTable(local, reviews), jobs: await scanTable(local, jobs) };
  const details = async (): Promise<Omit<ReviewAnswer, 'jobs' | 'job' | 'products'>> => {
    const params = { ...relations, job, inJob: job === null ? 'true' : 'job_id = $job' };
    return {
      tallies: await local.query<Tally>(talliesSql, params),
      keywords: await local.query<KeywordTag>(keywordsSql, { ...params, limit: keywordsShown }),
      latest: await local.query<Review>(latestSql, { ...params, limit: reviewsShown }),
    };
  };
  const quoted = words ? complaintsShown.searched : complaintsShown.all;
  const products = (): Promise<Product[]> =>
    findProducts(local, relations.reviews, { words, job: job ?? undefined, quoted });
  return {
    products: await (job === null && !words ? reader.remember('review products', stamps, products) : products()),
    jobs: await reader.remember('review jobs', stamps, () => local.query<Job>(jobsSql, relations)),
    job,
    ...(await (job === null ? reader.remember('all reviews', stamps, details) : details())),
  };
}
