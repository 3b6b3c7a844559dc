import type { Context } from '../../engine/context.ts';
import { scanTable, stageAppend } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { Staged } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import reviewIdsSql from './review-ids.sql';
import reviewsSql from './reviews.sql';
import { trialPatterns } from './trial-notice.ts';

export interface ReviewRules {
  /** For reviews that name no job. */
  jobId?: string;
  /** The original job's rules for dates, empty reviews and trial reviews. */
  literal?: boolean;
}

/** Line ends, tabs and Unicode's other spaces, which all separate words as a space does. */
const otherSpaces = '[\t-\r\u0085\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]';

/** Defines `review_ids`: the input's distinct reviews. */
export async function identifyReviews(
  { engine }: Context,
  input: Input,
  { jobId }: ReviewRules,
  origin: 'files' | 'stream',
): Promise<void> {
  await engine.materialize('review_ids', reviewIdsSql, { input: input.rows, jobId, isStream: origin === 'stream' });
}

/** Writes those of `review_ids` that the table lacks. */
export async function stageReviews(
  { engine }: Context,
  reviews: Snapshot,
  input: Input,
  { literal = false }: ReviewRules,
): Promise<Staged> {
  if (input.rowCount === 0) return { add: [], remove: [] };
  await scanTable(engine, reviews);
  const params = { input: input.rows, literal, otherSpaces, ...trialPatterns };
  return stageAppend(engine, reviews, { sql: reviewsSql, params });
}
