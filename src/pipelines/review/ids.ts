// A review is known by its job's id and its own. One that comes without an id gets one made from its contents.
import type { Engine, Relation } from '../../engine/engine.ts';
import type { Input } from '../../input/spec.ts';
import madeIdsSql from './made-ids.sql';
import reviewIdsSql from './review-ids.sql';

/** Both have `_source`, `_line`, `job_id` and `review_id`, and outlive the input. */
export interface ReviewIds {
  /** Every row of the input, with `is_repeat`. */
  all: Relation;
  /** The rows that had no id. */
  made: Relation;
}

/** Line ends, tabs and Unicode's other spaces, which all separate words as a space does. */
export const otherSpaces = '[\t-\r\u0085\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]';

/** `jobId` is for reviews that name no job. */
export async function identifyReviews(
  engine: Engine,
  input: Input,
  jobId: string | undefined,
  origin: 'files' | 'stream',
): Promise<ReviewIds> {
  const params = { input: input.rows, jobId, otherSpaces, isStream: origin === 'stream' };
  const made = await engine.materialize(madeIdsSql, params);
  const all = await engine.materialize(reviewIdsSql, { ...params, madeIds: made.relation });
  return { all: all.relation, made: made.relation };
}
