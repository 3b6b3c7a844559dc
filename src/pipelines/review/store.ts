import type { Context } from '../../engine/context.ts';
import { scanTable, stageAppend } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import type { Staged } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import duplicatesSql from './duplicates.sql';
import madeIdsSql from './made-ids.sql';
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

/** Defines `review_ids`: the ids of the input's rows, given or made. */
export async function identifyReviews(
  { engine }: Context,
  input: Input,
  { jobId }: ReviewRules,
  origin: 'files' | 'stream',
): Promise<void> {
  const params = { input: input.rows, jobId, otherSpaces, isStream: origin === 'stream' };
  await engine.materialize('made_ids', madeIdsSql, params);
  await engine.materialize('review_ids', reviewIdsSql, params);
}

/** After `identifyReviews`: writes the input's reviews that the table lacks. */
export async function stageReviews(
  { engine }: Context,
  reviews: Snapshot,
  input: Input,
  { jobId, literal = false }: ReviewRules,
): Promise<Staged> {
  if (input.rowCount === 0) return { add: [], remove: [] };
  await scanTable(engine, reviews);
  await engine.materialize('duplicate_reviews', duplicatesSql);
  const params = { input: input.rows, jobId, literal, otherSpaces, ...trialPatterns };
  return stageAppend(engine, reviews, { sql: reviewsSql, params });
}
