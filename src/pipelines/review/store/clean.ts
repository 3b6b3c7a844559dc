import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Rows } from '../../../engine/tables.ts';
import type { Input } from '../../../input/spec.ts';
import type { ReviewOptions } from '../read/options.ts';
import madeIdsSql from './made-ids.sql';
import reviewIdsSql from './review-ids.sql';
import reviewsSql from './reviews.sql';

// Patterns for the notice that marks a review of a product given free. They see the text with its spaces removed,
// since writers space Korean in many ways.

const programme = '쿠[팡펑퍙]체험단';
const through = '(이벤트|활동|프로그램)?(으?로서?|[을를]통해서?|에서|[에으]로?(당첨|선정)되어서?|의일환으로)?,?';
const product = '(해당|본|이)?(상품|제품|물품)[을를만]?';
const free = '(무료|무상)(으?로)?';
const given = `(${product}(${free})?(제공|지원)|(${product})?${free}(${product})?(제공|지원|받))`;
const isNot = '아[님닙니닌냐녜뇨]';
const notice = `${programme}${through}${given}`;

const trialPatterns = {
  /** The notice anywhere, or the programme's name at the start. */
  trialClaim: `${notice}|^[\\[(<*#※]*${programme}`,
  /** Removed first: "쿠팡체험단 아님", and a notice that goes on to say "not". */
  trialDenial:
    `${programme}[\\])>]?(이벤트)?(리뷰|후기)?[은는이가]?[^가-힣a-zA-Z0-9]*(절대|전혀)?(${isNot}|[xX❌]|[nN][oO])` +
    `|${notice}(받?지않|받?은(것|게|거|상품|제품|후기|리뷰)[이가은는]?${isNot})`,
};

// A review is known by its job's id and its own. One that comes without an id gets one made from its contents.

/** Both have `_source`, `_line`, `job_id` and `review_id`, and outlive the input. */
export interface ReviewIds {
  /** Every row of the input, with `is_repeat`. */
  all: Relation;
  /** The rows that had no id. */
  made: Relation;
}

/** Line ends, tabs and Unicode's other spaces, which all separate words as a space does. */
const otherSpaces = '[\t-\r\u0085\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]';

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
