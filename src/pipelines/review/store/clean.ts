// The parameters of the SQL that identifies, cleans and flags reviews.
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Rows } from '../../../engine/tables.ts';
import type { Input } from '../../../input/spec.ts';
import type { ReviewOptions } from '../read/options.ts';
import { otherSpaces } from '../read/specs.ts';
import madeIdsSql from './made-ids.sql';
import reviewIdsSql from './review-ids.sql';
import reviewsSql from './reviews.sql';

// Patterns for the notice that marks a review of a product given free. They see the text with its spaces removed,
// since writers space Korean in many ways.

const coupang = '쿠[팡펑퍙]';
const through = '(이벤트|활동|프로그램)?(으?로서?|[을를]통해서?|에서|[에으]로?(당첨|선정)되어서?|의일환으로)?,?';
const product = '(해당|본|이)?(상품|제품|물품|물건)[을를만]?';
const free = '(무료|무상)(으?로)?';
const given = `(${product}(${free})?(제공|지원)|(${product})?${free}(${product})?(제공|지원|받))`;
const notice = `체험단${through}${given}`;
/** In the writer's own words: 체험단으로 물건 받아서, 체험단에 당첨돼서. Not 체험해 봤는데, which is about trying things. */
const ownWords = `체험단(이벤트)?((으?로|[을를]?통해서?)(${product})?(제공)?받[아았은게고]|(에|으?로)?(당첨|선정)([되돼됐]|이[되돼됐]))`;
const isNot = '아[님닙니닌냐녜뇨]';

const trialPatterns = {
  /** The notice or the like anywhere, or the programme's name at the start. */
  trialClaim: `${notice}|${ownWords}|^[\\[(<*#※]*${coupang}체험단|^[\\[(<]체험단(리뷰|후기)?[\\])>]`,
  /** Removed first: "체험단 아님", a notice that goes on to say "not", a wish, and talk of other people's trials. */
  trialDenial:
    `체험단[\\])>]?(이벤트)?(리뷰|후기)?[은는이가]?[^가-힣a-zA-Z0-9]*(절대|전혀)?(${isNot}|[xX❌]|[nN][oO])` +
    `|(${notice}|${ownWords})(받?지않|받?[은신]?(것|게|거|건|상품|제품|후기|리뷰)[이가은는]?${isNot}|받?고?싶|으?면` +
    `|받?[은신]?(사람|분)들|받?아?서?(쓴|쓰신|작성한)?(리뷰|후기|글)들)`,
};

/** Both have `_source`, `_line`, `job_id` and `review_id`, and outlive the input. */
export interface ReviewIds {
  /** Every row of the input, with `is_repeat`. */
  all: Relation;
  /** The rows that had no id. */
  made: Relation;
}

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
