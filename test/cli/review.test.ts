import { cpSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ndjson, realData, type Sandbox, sandbox } from '../support/cli.ts';

const example = {
  product_code: '4548468621',
  title: '삼성 제트 무선청소기 200W',
  tag: '가전,청소기,무선청소기',
  star_rating: 4.3,
  review_count: 1250,
  sales_price: 159000,
  final_price: 129000,
  review_id: '1234567890',
  review_rating: 5,
  review_date: '2025-09-10',
  review_content: '흡입력이 강력하고 가볍습니다.',
  review_keywords: { '사용 편의성': '만족', 소음: '조용함' },
  review_help_cnt: 3,
  job_id: 'a123',
  crawled_at: '2025-09-10T23:30:00Z',
};

const exampleOutput =
  '{"job_id":"a123","reviews":[{"review_id":"1234567890","product_id":"4548468621","title":"삼성 제트 무선청소기 200W",' +
  '"tag":"가전,청소기,무선청소기","review_count":1250,"sales_price":159000,"final_price":129000,"rating":5.0,' +
  '"review_date":"2025-09-10","review_text":"흡입력이 강력하고 가볍습니다.","clean_text":"흡입력이 강력하고 가볍습니다",' +
  '"keywords":{"사용 편의성":"만족","소음":"조용함"},"review_help_count":3,"crawled_at":"2025-09-10T23:30:00Z",' +
  '"is_coupang_trial":0,"is_empty_review":0,"is_valid_rating":1,"is_valid_date":1,"has_content":1,"is_valid":1,' +
  '"invalid_reason":[],"year":2025,"month":9,"day":10,"quarter":3,"yyyymm":"202509","yyyymmdd":"20250910",' +
  '"weekday":"Wed"}]}\n';

const review = (review_id: string, fields: object = {}) => ({ ...example, review_id, ...fields });
const envelopes = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function reviewsById(lake: Sandbox) {
  return Object.fromEntries((await lake.query('SELECT * FROM reviews')).map((row) => [row.review_id, row]));
}

test("the original job's example gives its output, also when numbers come as text and the date with dots", async () => {
  const lake = sandbox();
  const real = { product_code: 4548468621, review_count: '1,250', review_rating: '5', review_date: '2025.09.10' };
  const input = ndjson([example, { ...example, ...real, job_id: 'b' }]);
  const { stdout, stderr } = await lake.run(['review', '--from', '-', '--out', '-'], { input });
  expect(stdout.split(/(?<=\n)/).sort()).toEqual([exampleOutput, exampleOutput.replace('a123', 'b')]);
  expect(stderr).toMatch(/소음 +조용함 1 \(100%\)/);
});

const texts: [text: string | null, trial: number, literalTrial: number][] = [
  ['좋아요. 쿠팡체험단 이벤트로 상품을 무료로 제공 받아 작성한 구매 후기입니다.', 1, 0],
  ['좋아요\n쿠팡 체험단 이벤트로 제품을 무상으로 제공받았습니다. 추천!', 1, 0],
  ['굿 쿠팡체험단 이벤트로 상품을 무료제공 받아 작성한 후기입니다', 1, 0],
  ['쿠팡체험단으로 써 봤어요', 1, 1],
  ['쿠팡체험단 아님. 내돈내산', 0, 1],
  ['쿠팡체험단이 아닙니다', 0, 1],
  ['내돈내산 (쿠팡체험단 아님) 무료로 제공된 사은품도 좋아요', 0, 0],
  ['참고로 쿠팡체험단 이벤트로 상품을 무료로 제공받지 않았습니다', 0, 0],
  ['쿠팡체험단 아니었으면 안 샀을 듯. 쿠팡체험단 이벤트로 상품을 무료로 제공 받아 작성', 1, 1],
  [null, 0, 0],
];
const awkward = [
  ...texts.map(([review_content], at) => review(`text${at}`, { review_content })),
  review('words', {
    review_content: '  Good 제품!!  ㅋㅋ 👍\n100% 만족... 또\u00a0살까?  ',
    review_date: '2024년 12월 30일',
  }),
  review('placeholder', { review_content: '등록된 리뷰내용이 없습니다', review_date: '2025.09.10' }),
  review('all-wrong', { review_content: ' \t\n', review_rating: undefined, review_date: '2025-02-30' }),
  review('zero', { review_rating: 0, review_keywords: undefined }),
  review('above', { review_rating: 5.1, review_keywords: "{'소음': '큼'}" }),
  review('worded', { review_rating: 'good', review_keywords: ['no', 'map'] }),
];

test('invalid reviews are flagged and kept, and text is measured as written', async () => {
  const lake = sandbox();
  const twice = JSON.stringify(review('twice')).replace('"소음":"조용함"', '"소음":"조용함","소음":"큼"');
  lake.write('in.ndjson', `${ndjson(awkward)}${twice}\n{"job_id":"a123"}\n{"review_id":\n`);
  expect(await lake.json(['review', '--from', 'in.ndjson'])).toMatchObject({ rows: 19, added: 17, rejected: 2 });
  const rows = await reviewsById(lake);

  expect(texts.map((_, at) => rows[`text${at}`].is_coupang_trial)).toEqual(texts.map(([, trial]) => trial));
  expect(rows.words).toMatchObject({
    clean_text: 'Good 제품    100 만족 또 살까',
    text_length: 36,
    word_count: 8,
    sentence_count: 3,
    avg_word_length: 24 / 8,
    review_date: '2024-12-30',
    review_timestamp: '2024-12-30T00:00:00.000Z',
    year: 2024,
    week_of_year: 1,
    quarter: 4,
    weekday: 'Mon',
  });
  expect(rows.placeholder).toMatchObject({ is_empty_review: 1, has_content: 0, invalid_reason: ['empty_review'] });
  expect(rows['all-wrong']).toMatchObject({
    is_valid: 0,
    invalid_reason: ['invalid_rating', 'invalid_date', 'empty_review'],
    rating: null,
    review_date: '2025-02-30',
    yyyymm: null,
    word_count: 0,
    sentence_count: 0,
    avg_word_length: 0,
  });
  expect([rows.zero, rows.above, rows.worded].map((row) => [row.is_valid, row.keywords])).toEqual([
    [1, {}],
    [0, { 소음: '큼' }],
    [0, {}],
  ]);
  expect(rows.twice.keywords).toEqual(example.review_keywords);
});

test('any text is cleaned and measured by the plain rules', async () => {
  const pieces = fc.constantFrom(...'..!?    \n\u00a0\u3000', '좋아요', 'ok', '5', 'ㅠ', '^^', '👍');
  const samples = fc.sample(fc.string({ unit: pieces, maxLength: 9 }), { seed: 8, numRuns: 1000 });
  const lake = sandbox();
  lake.write('in.ndjson', ndjson(samples.map((review_content, at) => review(`r${at}`, { review_content }))));
  await lake.json(['review', '--from', 'in.ndjson']);
  const rows = await reviewsById(lake);
  for (const [at, text] of samples.entries()) {
    const spaced = text.replace(/\s/g, ' ');
    expect(rows[`r${at}`], JSON.stringify(text)).toMatchObject({
      clean_text: spaced.replace(/[^가-힣a-z\d ]/g, '').trim(),
      text_length: [...text].length,
      word_count: text.match(/\S+/g)?.length ?? 0,
      sentence_count: text.split(/[.!?]/).filter((part) => part.trim()).length,
    });
  }
});

test('rejects are warned of when the summary has no place, as with --out - --quiet', async () => {
  const ran = await sandbox().run(['review', '--from', '-', '--out', '-', '--quiet'], {
    input: `${ndjson([example])}broken\n`,
  });
  expect(ran).toMatchObject({ code: 0, stdout: exampleOutput, stderr: 'warning: 1 row went to rejects\n' });
});

test('--literal takes only the prefix, blank text and dashed dates', async () => {
  const lake = sandbox();
  await lake.json(['review', '--from', '-', '--literal', '--out', 'out/a.ndjson'], {
    input: `${ndjson(awkward)}broken\n`,
  });
  const [{ reviews }] = envelopes(lake.read('out/a.ndjson'));
  expect(reviews.map((row: any) => row.review_id)).toEqual(awkward.map((row) => row.review_id));
  const rows = Object.fromEntries(reviews.map((row: any) => [row.review_id, row]));
  expect(texts.map((_, at) => rows[`text${at}`].is_coupang_trial)).toEqual(texts.map(([, , literal]) => literal));
  expect(rows.placeholder).toMatchObject({ review_date: '2025.09.10', invalid_reason: ['invalid_date'], year: null });
});

test('rows without ids all stay, and importing them again, under any name, adds nothing', async () => {
  const lake = sandbox();
  lake.write(
    'a.csv',
    '상품명,구매자 평점,리뷰 내용,날짜\n도마,5,좋아요,2025.09.10\n도마,5,좋아요,2025.09.10\n도마,1,별로,\n',
  );
  lake.write(
    'b.csv',
    'product;rating;review;date\r\n도마;5.0;좋아요;2025-09-10\r\n도마;1;별로;\r\n도마;3;보통;2025-09-11\r\n',
  );
  expect(await lake.json(['review', '--from', 'a.csv', '--job-id', "o'brien"])).toMatchObject({ added: 3 });
  const again = await lake.json(['review', '--from', 'b.csv', '--job-id', "o'brien", '--out', 'b.ndjson']);
  expect(again).toMatchObject({ added: 1, duplicates: 2, jobs: [{ job_id: "o'brien", total_reviews: 4 }] });
  expect(envelopes(lake.read('b.ndjson'))[0].reviews).toHaveLength(3);
});

test('statistics add up over runs, and catch up after a kill between the two commits', async () => {
  const lake = sandbox();
  const load = (rows: object[]) => lake.json(['review', '--from', '-'], { input: ndjson(rows) });
  const first = [
    review('1'),
    review('1', { review_rating: 1 }),
    review('2', { review_date: '' }),
    review('1', { job_id: 'b' }),
  ];
  expect(await load(first)).toMatchObject({ added: 3, duplicates: 1 });
  cpSync(lake.path('data/review/jobs'), lake.path('before'), { recursive: true });
  await load([
    review('3', { review_rating: 2.5, review_keywords: { 소음: '큼' } }),
    review('4', { review_rating: 4, review_content: '쿠팡체험단 후기', review_keywords: { 소음: '조용함' } }),
  ]);
  rmSync(lake.path('data/review/jobs'), { recursive: true });
  cpSync(lake.path('before'), lake.path('data/review/jobs'), { recursive: true });

  const { added, jobs } = await load(first);
  expect(added).toBe(0);
  expect(jobs[0]).toEqual({
    job_id: 'a123',
    total_reviews: 4,
    valid_reviews: 3,
    invalid_reviews: 1,
    empty_reviews: 0,
    invalid_ratings: 0,
    invalid_dates: 1,
    trial_reviews: 1,
    valid_trial_reviews: 1,
    avg_rating: 11.5 / 3,
    avg_rating_without_trial: 3.75,
    rating_distribution: { 0: 0, 1: 0, 2: 0, 3: 1, 4: 1, 5: 1 },
    keyword_tags: [
      { keyword: '사용 편의성', tag: '만족', count: 1, share: 1 },
      { keyword: '소음', tag: '조용함', count: 2, share: 2 / 3 },
      { keyword: '소음', tag: '큼', count: 1, share: 1 / 3 },
    ],
  });
  expect(jobs[1]).toMatchObject({ job_id: 'b', total_reviews: 1 });
});

test('wrong usage exits 2 before anything is read or reached', async () => {
  const lake = sandbox();
  lake.write('in.ndjson', ndjson([example]));
  const mistakes: [string[], RegExp][] = [
    [[], /--from PATH/],
    [['--from', 'in.ndjson', '--out', 'in.ndjson'], /would overwrite/],
    [['--brokers', 'kafka://127.0.0.1:1'], /no scheme/],
    [['--brokers', '127.0.0.1:1', '--sasl-username', 'me'], /KAFKA_SASL_PASSWORD/],
  ];
  for (const [args, message] of mistakes) {
    expect(await lake.run(['review', ...args])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  }
});

test.skipIf(!realData)('real Coupang reviews', async () => {
  const statistics = async (file: string, ...flags: string[]) =>
    (await sandbox().json(['review', '--from', `${realData}/reviews/${file}`, ...flags])).jobs[0];
  expect(await statistics('six_products.csv')).toMatchObject({
    total_reviews: 1626,
    empty_reviews: 912,
    invalid_dates: 350,
  });
  expect(await statistics('trial_notices.ndjson')).toMatchObject({ total_reviews: 30, trial_reviews: 10 });
  expect(await statistics('trial_notices.ndjson', '--literal')).toMatchObject({ trial_reviews: 0 });
});
