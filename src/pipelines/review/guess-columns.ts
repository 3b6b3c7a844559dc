// Recognises a review's rating, date and text in files whose column names we do not know.
import { columnsLike, filledValues, type Guessing, severalColumns, wordsOf } from '../../input/guessing.ts';
import { instantsOf, mostPrecise, timeColumns } from '../../input/time-columns.ts';
import { ratingOnPage } from './ratings.ts';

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

export function guessReviewColumns(table: Guessing): void {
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
    columnsLike(table, /./, (it) => /[★⭐]|stars?\b|만점|width/i.test(it) && ratingIn(it) <= 5, notTheRating);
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
