import type { Relation } from '../../engine/engine.ts';
import type { Rows } from '../../engine/tables.ts';
import type { Input } from '../../input/spec.ts';
import { otherSpaces, type ReviewIds } from './ids.ts';
import type { ReviewOptions } from './options.ts';
import reviewsSql from './reviews.sql';
import { trialPatterns } from './trial-notice.ts';

/** Reviews that have been read and identified, and are yet to be stored. */
export interface Incoming {
  /** With its ratings on five stars. */
  input: Input;
  ids: ReviewIds;
  options: ReviewOptions;
}

/** The rows of reviews.sql, except those whose `_source` and `_line` are in `skipped`, with `more` columns after them. */
export function cleanedReviews({ input, ids, options }: Incoming, skipped: Relation, more: Rows): Rows {
  const { jobId, literal = false } = options;
  return {
    sql: `SELECT *, ${more.sql} FROM (${reviewsSql}\n) AS cleaned`,
    params: {
      ...more.params,
      ...trialPatterns,
      input: input.rows,
      madeIds: ids.made,
      skipped,
      jobId,
      literal,
      otherSpaces,
    },
  };
}
