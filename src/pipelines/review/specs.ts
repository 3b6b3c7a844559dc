import type { Field, InputSpec } from '../../input/spec.ts';
import { dateInSentence } from '../../input/values/pages.ts';
import { guessReviewColumns } from './guess-columns.ts';
import { ratingOnPage } from './ratings.ts';

const count = (name: string, ...aliases: string[]): Field => ({ name, type: 'integer', lenient: true, aliases });

// `star_rating` is no alias of `rating`: in the crawler's messages it is the product's average.
const reviewFields: Field[] = [
  { name: 'job_id', type: 'id', fromWrapper: true },
  { name: 'review_id', type: 'id', aliases: ['리뷰 ID', '리뷰 번호', 'id'] },
  { name: 'product_id', type: 'id', fromWrapper: true, aliases: ['product_code', '상품 코드', '상품 번호', '상품 ID'] },
  {
    name: 'title',
    type: 'text',
    fromWrapper: true,
    aliases: ['상품명', '제품명', 'product_name', 'product_title', 'product'],
  },
  { name: 'tag', type: 'text', aliases: ['태그', '카테고리', 'category'] },
  count('review_count', '리뷰 수'),
  count('sales_price', '정가'),
  count('final_price', '판매가', 'price'),
  {
    name: 'rating',
    type: 'number',
    lenient: true,
    keepsText: true,
    respell: ratingOnPage,
    aliases: ['review_rating', '구매자 평점', '평점', '별점', 'stars', 'score'],
  },
  {
    name: 'review_date',
    type: 'date',
    lenient: true,
    keepsText: true,
    relativeTo: 'crawled_at',
    respell: dateInSentence,
    aliases: ['날짜', '작성일', '작성일자', '등록일', '리뷰 날짜', 'date', 'created_at'],
  },
  {
    name: 'review_text',
    type: 'text',
    aliases: ['review_content', '리뷰 내용', '리뷰', '내용', 'review', 'review_body', 'content', 'text', 'comment'],
  },
  { name: 'keywords', type: 'json', aliases: ['review_keywords', '키워드'] },
  count('review_help_count', 'review_help_cnt', '도움수', 'helpful_count'),
  { name: 'crawled_at', type: 'text', notFuture: true, notBefore: 'review_date', fromWrapper: true },
  // Never stored: these two only tell apart reviews that have no id.
  { name: 'reviewer', type: 'text', aliases: ['구매자 이름', '작성자', 'author', 'user_name'] },
  { name: 'headline', type: 'text', aliases: ['리뷰 제목', 'review_title'] },
];

/** Without `jobId` to fall back on, a review that names no job is a reject. */
export function reviewSpec(jobId: string | undefined): InputSpec {
  return {
    name: 'review',
    fields: reviewFields,
    keyField: 'review_text',
    guess: guessReviewColumns,
    rejectWhen: `CASE
      WHEN coalesce(review_id, review_text, title, product_id) IS NULL AND rating IS NULL AND review_date IS NULL
        THEN 'not a review: it has no id, product, text, rating or date'
      WHEN job_id IS NULL AND ${jobId === undefined} THEN 'job_id is missing'
    END`,
  };
}

/** Every step of the system reports on the control topic. Only the crawler's reports are checked here. */
export const controlSpec: InputSpec = {
  name: 'review_control',
  fields: [
    { name: 'job_id', type: 'id', required: true },
    { name: 'step', type: 'id', required: true },
    { name: 'status', type: 'id' },
    { name: 'expected_count', type: 'integer', lenient: true, min: 0 },
  ],
  rejectWhen: `CASE
    WHEN lower(step) <> 'collection' THEN NULL
    WHEN status IS NULL THEN 'status is missing'
    WHEN lower(status) = 'done' AND expected_count IS NULL THEN 'expected_count is missing, or is not a count'
  END`,
};
