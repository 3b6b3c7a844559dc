// What is wrong with each product, in its buyers' own words. Unlike a job's statistics, it counts every rating: most
// low ones come without text, and so are not valid reviews.
import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
import { literal } from '../../../engine/sql.ts';
import complaintsSql from './complaints.sql';
import productsSql from './products.sql';
import reviewsSql from './reviews.sql';

export interface Complaint {
  review_id: string;
  review_date: string | null;
  rating: number;
  headline: string | null;
  review_text: string | null;
}

export interface Product {
  product_id: string | null;
  /** Without its options. For reviews with no title, the product's id or else the job's. */
  title: string;
  ratings: number;
  avg_rating: number | null;
  low_ratings: number;
  trial_ratings: number;
  /** The low ratings that have words, newest first. */
  complaints: Complaint[];
}

export interface ProductSearch {
  /** Each must be in the title or the id. Case and spaces do not count. */
  words?: string;
  job?: string;
  /** How many complaints to give of each product; all by default. */
  quoted?: number;
}

/** Halves round up, as in a job's distribution, so this is two stars or fewer. */
const lowBelow = 2.5;

/** `stored` is the table `reviews`, on DuckDB. */
export function findProducts(local: Engine, stored: Relation, search: ProductSearch = {}): Promise<Product[]> {
  const { words = '', job = null, quoted = Number.MAX_SAFE_INTEGER } = search;
  const tests = (words.normalize('NFC').match(/\S+/g) ?? []).map(
    (word) => `contains(searched, lower(${literal(word)}))`,
  );
  return withScope(local, async (scratch) => {
    const reviews = await scratch.view(reviewsSql, { reviews: stored, job, hasWords: tests.join(' AND ') || 'true' });
    const params = { reviews, lowBelow, quoted };
    const found = await scratch.query<Omit<Product, 'complaints'> & { product: string }>(productsSql, params);
    const products = new Map(
      found.map(({ product, ...row }): [string, Product] => [product, { ...row, complaints: [] }]),
    );
    for (const { product, ...complaint } of await scratch.query<Complaint & { product: string }>(complaintsSql, params))
      products.get(product)!.complaints.push(complaint);
    return [...products.values()];
  });
}
