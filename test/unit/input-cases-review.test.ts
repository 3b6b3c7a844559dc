import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { importedLines, importReviews } from '../../src/pipelines/review/files/import.ts';
import { sandbox } from '../support/cli.ts';
import { quietContext } from '../support/input.ts';

type Options = Parameters<typeof importReviews>[2];

function reviewLake() {
  const lake = sandbox();
  const { context, warnings } = quietContext(lake.dir);
  /** Imports a fixture, or a file with this content. */
  return async (name: string, options: Options = {}, content?: string) => {
    const path = content ? lake.write(name, content) : resolve('test/fixtures/cases/review', name);
    warnings.length = 0;
    const result = await importReviews(context, [{ source: name, path }], options);
    let lines = '';
    for await (const piece of importedLines(context, result.ids)) lines += piece;
    const reviews: any[] = JSON.parse(lines).reviews;
    const column = (field: string) => reviews.map((review) => review[field]);
    return { ...result, job: result.jobs[0]!, warnings: warnings.join('\n'), column };
  };
}
// One lake, with a job for each case.
const shared = reviewLake();
let jobs = 0;
const review = (name: string, options: Options = {}, content?: string) =>
  shared(name, { jobId: `${jobs++}`, ...options }, content);

test('most ratings above 5 are on a scale of ten, unless a flag says otherwise', async () => {
  const found = await review('ten-point.csv');
  expect(found.job).toMatchObject({ valid_reviews: 5, avg_rating: 4 });
  expect(found.warnings).toMatch(/scale was taken to be ten.*--rating-scale 10/);
  expect(await shared('ten-point.csv', { jobId: found.job.job_id, ratingScale: 20 })).toMatchObject({
    added: 0,
    warnings: '',
  });
  expect((await review('ten-point.csv', { literal: true })).job).toMatchObject({ valid_reviews: 1, avg_rating: 2 });

  const rows = (...ratings: unknown[]) => `rating,date,text\n${ratings.map((it) => `${it},2024-01-02,ok\n`).join('')}`;
  expect((await review('a.csv', {}, rows(100, 80, 4))).column('rating')).toEqual([5, 4, 0.2]);
  expect((await review('b.csv', { ratingScale: 10 }, rows(4, '8/10', '3 stars', '★★'))).column('rating')).toEqual([
    2, 4, 1.5, 2,
  ]);
  expect((await review('c.csv', {}, rows(1, 2, 3, 9))).warnings).toContain('1 of 4 ratings exceed 5');
});

test('an id that names the product', async () => {
  const mapped = await review('id-is-product.csv', { map: { product_id: 'id' } });
  expect(mapped).toMatchObject({ added: 4, job: { avg_rating: 3.25 }, warnings: '' });
  expect((await review('id-is-product.csv')).warnings).toMatch(/rows with one id in "id" differ.*--map product_id=id/);
  expect((await review('id-is-product.csv', { map: { review_id: '' } })).added).toBe(4);
});

test("row numbers that meet an earlier file's are warned of, and a file loaded again is not", async () => {
  const load = (text: string) =>
    shared('n.csv', { jobId: 'numbered' }, `id,rating,date,text\n1,5,2024-01-02,${text}\n`);
  await load('first');
  expect(await load('first')).toMatchObject({ duplicates: 1, warnings: '' });
  expect((await load('second')).warnings).toContain('differ in text or rating');
});

test('HTML tags are markup', async () => {
  const found = await review('br.csv');
  expect(found.column('clean_text')).toEqual([
    '원단이 두꺼워요 겨울용입니다',
    '단추가 헐거워요 교환했어요',
    '무난합니다',
  ]);
  expect(found.column('review_text')[0]).toContain('<br>');
  expect((await review('br.csv', { literal: true })).column('clean_text')[0]).toBe('원단이 두꺼워요br겨울용입니다');
  const mixed = await review('m.csv', {}, 'text\n<Pros> a <b>b</b>ig &amp; <p class=x>cheap</p> a<b c\n<br/>\n');
  expect([mixed.column('clean_text'), mixed.column('is_empty_review')]).toEqual([
    ['Pros a big  cheap ab c', ''],
    [0, 1],
  ]);
});

test('columns of unknown names, and a file with no date', async () => {
  const found = await review('unknown-columns.csv');
  expect(found.job).toMatchObject({ valid_reviews: 3, avg_rating: 3 });
  expect(found.reading.notes.map(({ fix }) => fix)).toEqual(['--map rating=rate', '--map review_date=created']);
  const unnamed = await review('x.csv', {}, 'a,b,c,d\n1,5,Fits well,2024-01-02\n2,2,Too small for me,2024-01-03\n');
  expect([unnamed.column('rating'), unnamed.job.valid_reviews]).toEqual([[5, 2], 2]);
  const serial = await review('s.csv', {}, 'content,rate,created,paid\nfine,5,45365,45000\n');
  expect(serial.column('review_date')).toEqual(['2024-03-14']);
  const undated = await review('no-date-column.csv');
  expect([undated.job.valid_reviews, undated.warnings]).toEqual([0, expect.stringContaining('has no date column')]);
  await expect(review('two.csv', {}, 'text,rating,a,b\nfine,5,2024-01-02,2024-03-04\n')).rejects.toThrow(
    'review_date could be "a" or "b"',
  );
});

test.each([
  ['rating-words.csv', 'rating', [5, 4, 3, 2, 1, 4]],
  ['rating-only-rejected.csv', 'rating', [4, 5, 1]],
  ['amazon-date.csv', 'review_date', ['2024-03-14', '2024-04-02', '2024-05-06']],
  ['relative-date.csv', 'review_date', ['2024-12-05', '2024-12-02', '2024-11-20']],
  ['yy-mm-dd.csv', 'review_date', ['2024-03-28', '2024-11-30', '2023-01-05']],
])('%s', async (name, field, values) => {
  expect((await review(name)).column(field)).toEqual(values);
});

test('a file without a header is refused, and read by position', async () => {
  await expect(review('headerless.csv')).rejects.toThrow('--no-header');
  const found = await review('headerless.csv', {
    header: false,
    map: { rating: '1', review_date: '2', review_text: '4' },
  });
  expect(found.job).toMatchObject({ valid_reviews: 3, avg_rating: 4 });
});

test("a product's page gives its reviews, with their product; a crawl in the future is a reject", async () => {
  const reviews = [
    { stars: 4, body: 'Sturdy and light', date: '3시간 전', crawled_at: '2024-12-05T01:00:00+09:00' },
    { stars: 1, body: 'From the future', date: '2024-01-01', crawled_at: '2062-01-01T00:00:00Z' },
  ];
  const found = await review('page.json', {}, JSON.stringify({ product_id: 'P1', rating: 4.4, data: { reviews } }));
  expect([found.rejected, ...['product_id', 'rating', 'review_date'].map(found.column)]).toEqual([
    1,
    ['P1'],
    [4],
    ['2024-12-04'],
  ]);
});

test("--date-order settles the date in a file's name that ages count back from", async () => {
  const content = 'rating,date,text\n5,2 days ago,fits well\n';
  const dateUnder = async (options: Options) =>
    (await review('reviews-03-04-2024.csv', options, content)).column('review_date');
  expect(await dateUnder({ dateOrder: 'dmy' })).toEqual(['2024-04-01']);
  expect(await dateUnder({ dateOrder: 'mdy' })).toEqual(['2024-03-02']);
});

test('dates of six digits, and ratings in another language without a header', async () => {
  await expect(review('six-digit-dates.xlsx')).rejects.toThrow(/2024-03-15 \(ymd\); say which with --date-order/);
  const dated = await review('six-digit-dates.xlsx', { dateOrder: 'ymd' });
  expect(dated.column('review_date')).toEqual(['2024-03-15', '2023-11-28', '2024-01-02']);
  expect(dated.job.avg_rating).toBeCloseTo(11 / 3);

  await expect(review('no-header-word-ratings.csv')).rejects.toThrow('give --no-header');
  const options = { header: false, map: { rating: '2', review_text: '3' } };
  expect((await review('no-header-word-ratings.csv', options)).column('rating')).toEqual([5, 2, 5]);
});
