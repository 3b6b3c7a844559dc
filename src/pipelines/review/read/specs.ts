// The fields of a review and of a crawler's report, and how to find them in a file.
import {
  columnsLike,
  filledValues,
  type Guessing,
  instantsOf,
  mostPrecise,
  severalColumns,
  timeColumns,
  wordsOf,
} from '../../../input/columns/guessing.ts';
import type { Field, InputSpec } from '../../../input/spec.ts';
import { dateInSentence } from '../../../input/values/pages.ts';
import { ratingOnPage, saysStars } from './ratings.ts';

/** Line ends, tabs and Unicode's other spaces, which all separate words as a space does. */
export const otherSpaces = String.raw`[\x{9}-\x{d}\x{85}\x{a0}\x{1680}\x{2000}-\x{200b}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}]`;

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
    // What the cleaning has to look into: other spaces, HTML, and talk of a trial.
    unusual: `${otherSpaces}|[<&]|체험`,
    aliases: ['review_content', '리뷰 내용', '리뷰', '내용', 'review', 'review_body', 'content', 'text', 'comment'],
  },
  { name: 'keywords', type: 'json', aliases: ['review_keywords', '키워드'] },
  count('review_help_count', 'review_help_cnt', '도움수', 'helpful_count'),
  { name: 'crawled_at', type: 'text', notFuture: true, notBefore: 'review_date', fromWrapper: true },
  // Never stored: it only tells apart reviews that have no id.
  { name: 'reviewer', type: 'text', aliases: ['구매자 이름', '작성자', 'author', 'user_name'] },
  { name: 'headline', type: 'text', aliases: ['리뷰 제목', 'review_title'] },
  // A headline too. As aliases, these would change the ids made for reviews that lakes hold already.
  { name: 'summary', type: 'text', aliases: ['review_headline', 'review_summary', '헤드라인'] },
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

// Recognises a review's rating, date and text in files whose column names we do not know.

const saysRating = /\b(rat(e|ed|ings?)|stars?|scores?|grade|overall|points?|note)\b|평점|별점|점수|만족도|評価|评分/;
const notTheRating =
  /\b(avg|average|mean|total|count|number|num|help\w*|votes?|product|seller|sentiment|id)\b|평균|수$(?<!점수)/;
const saysCrawled = /crawl|scrap|collect|fetch|retriev|extract|수집/;
const notTheDate =
  /repl(y|ied)|response|answer|order|purchas|deliver|stay|visit|experience|join|birth|release|답변|주문|구매|배송/;
const saysText =
  /review|text|body|content|comment|message|opinion|feedback|document|리뷰|후기|내용|본문|상품평|댓글|レビュー/;
const notTheText =
  /title|head|summary|name|url|link|repl(y|ies)|response|answer|product|description|option|\bid\b|제목|답변|옵션|명$/;

function guessReviewColumns(table: Guessing): void {
  if (table.lacks('rating')) guessRating(table);
  if (table.lacks('review_date')) guessDate(table);
  if (table.lacks('review_text')) guessText(table);
  const [crawled] = table.lacks('crawled_at') ? columnsLike(table, saysCrawled, (it) => instantsOf(it).length > 0) : [];
  if (crawled) table.take('crawled_at', crawled, 'by its name and values');
}

function ratingIn(text: string): number {
  const respelled = ratingOnPage(text);
  return Number((typeof respelled === 'string' ? respelled : text).replace(',', '.'));
}

function guessRating(table: Guessing): void {
  const named = columnsLike(table, saysRating, (it) => ratingIn(it) >= 0 && ratingIn(it) <= 100, notTheRating).filter(
    // In the crawler's messages `star_rating` is the product's average, such as 4.3. In Amazon's sets it is the review's.
    (column) => wordsOf(column) !== 'star rating' || isOwnRating(table, column),
  );
  const spelled = (): string[] =>
    columnsLike(table, /./, (it) => saysStars.test(it) && ratingIn(it) <= 5, notTheRating);
  const candidates = named.length > 0 ? named : [...spelled(), ...oneToFive(table)];
  const overall = candidates.filter((column) => /overall|종합|총점/.test(wordsOf(column)));
  const [best, ...others] = overall.length === 1 ? overall : candidates;
  if (best === undefined) return;
  const ratingsIn = (column: string): string =>
    table
      .values(column)
      .map((it) => ratingIn(it ?? ''))
      .join();
  const conflicting = others.filter((column) => ratingsIn(column) !== ratingsIn(best));
  if (conflicting.length > 0) throw severalColumns(table, 'rating', [best, ...conflicting]);
  table.take('rating', best, named.length > 0 ? 'by its name and values' : 'by its values');
}

/** Columns of whole numbers from 1 to 5 that vary, reach 4, and do not just number the rows. */
function oneToFive(table: Guessing): string[] {
  const isOther =
    /\b(id|no|index|page|rank|qty|quantity|likes?|size|level|type|label|class|month|day|weekday)\b|도움|추천|번호|수량/;
  const found = columnsLike(table, /./, (it) => /^[1-5](\.0)?$/.test(it), notTheRating).filter((column) => {
    const values = filledValues(table, column).map(Number);
    const isCounter = values.every((value, at) => at === 0 || value === values[at - 1]! + 1);
    return (
      !isOther.test(wordsOf(column)) &&
      new Set(values).size > 1 &&
      [4, 5].includes(Math.max(...values)) &&
      Math.min(...values) >= 1 &&
      !isCounter
    );
  });
  return found.length === 1 ? found : [];
}

function isOwnRating(table: Guessing, column: string): boolean {
  const ratings = filledValues(table, column).map(ratingIn);
  return ratings.every(Number.isInteger) && (new Set(ratings).size > 1 || table.columnOf('job_id') === undefined);
}

function guessDate(table: Guessing): void {
  const dates = timeColumns(table).filter(
    (column) => !saysCrawled.test(wordsOf(column)) && !notTheDate.test(wordsOf(column)),
  );
  const named = dates.filter((column) => /review|writ|creat|post|publish|submi|\breg|작성|등록/.test(wordsOf(column)));
  const choices = named.length > 0 ? named : dates;
  const column = mostPrecise(table, choices);
  if (column) table.take('review_date', column, 'since it holds dates');
  else if (choices.length > 0) throw severalColumns(table, 'review_date', choices);
}

function guessText(table: Guessing): void {
  const isText = (value: string): boolean =>
    /\p{L}/u.test(value) && !/^(https?:|[[{]\s*["'{\]])/.test(value) && instantsOf(value).length === 0;
  const meanLength = (column: string): number =>
    filledValues(table, column).join('').length / filledValues(table, column).length;
  // Unlike a product's name or an option, what people write has spaces and seldom repeats.
  const isProse = (column: string): boolean => {
    const values = filledValues(table, column);
    return (
      2 * values.filter((it) => it.includes(' ')).length >= values.length && 2 * new Set(values).size > values.length
    );
  };
  const prose = columnsLike(table, /./, isText, notTheText).filter(isProse);
  const named = prose.filter((column) => saysText.test(wordsOf(column)));
  const [best, second] = (named.length > 0 ? named : prose).toSorted((a, b) => meanLength(b) - meanLength(a));
  if (best === undefined || (named.length === 0 && table.columnOf('rating') === undefined)) return;
  if (second !== undefined && meanLength(best) < 2 * meanLength(second))
    throw severalColumns(table, 'review_text', [best, second]);
  table.take('review_text', best, 'since it holds the longest prose');
}
