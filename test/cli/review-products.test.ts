import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';

const review = (review_id: number, title: string, rating: number | null, more: object = {}) => ({
  job_id: 'first',
  review_id,
  title,
  rating,
  review_date: '2025.09.10',
  review_text: '등록된 리뷰내용이 없습니다',
  headline: '등록된 헤드라인이 없습니다',
  ...more,
});

test('products count every rating once, and quote the low ones', async () => {
  const lake = sandbox();
  const trials = [
    '체험단으로 물건받아서 쓰는데 체험단이라서 그런게 아니고 좋아요',
    '체험단에 당첨돼서 써 봤어요',
    '[체험단] 좋아요',
  ];
  const others = [
    '늘 체험해봣는데 좋아요',
    '체험단으로 받은 거 아니에요',
    '체험단으로 받고 싶네요',
    '체험단으로 받은 사람들 말은 못 믿어요',
  ];
  const broken = review(1, '이동 백팩, 블루', 1, { headline: '터져서 왔어요' });
  const rows = [
    broken,
    { ...broken, job_id: 'again' },
    review(2, '이동백팩, 노랑', 2, { review_text: '냄새가 심해요', review_date: '2025.10.01' }),
    review(3, '이동백팩, 노랑', 2, { review_text: '작아요', review_date: '' }),
    review(4, '이동백팩, 노랑', 1),
    review(5, '이동백팩', 4, { review_text: '냄새 없어요' }),
    review(6, '이동백팩', null),
    review(7, '물통 1,000ml, 2개', 3),
    review(8, '물통 1,500ml, 2개', 5),
    ...[...trials, ...others].map((review_text, at) =>
      review(10 + at, `보호대 ${at}호`, 5, { product_id: '007', review_text }),
    ),
  ];
  const imported = await lake.json(['review', '--from', lake.write('a.ndjson', ndjson(rows))]);
  expect(imported.all_ratings).toContainEqual({ job_id: 'first', ratings: 14, avg_rating: 53 / 14 });

  const [{ products }, found, flagged] = await Promise.all([
    lake.json(['review', 'products']),
    lake.run(['review', 'products', '백팩', '블루']),
    lake.query('SELECT review_text FROM reviews WHERE is_coupang_trial = 1 ORDER BY review_id'),
  ]);
  expect(products.map((it: any) => [it.title, it.ratings, it.avg_rating, it.low_ratings])).toEqual([
    ['이동백팩', 5, 2, 4],
    ['보호대 0호', 7, 5, 0],
    ['물통 1,000ml', 1, 3, 0],
    ['물통 1,500ml', 1, 5, 0],
  ]);
  expect(products[0].complaints).toEqual([
    { review_id: '2', review_date: '2025-10-01', rating: 2, headline: null, review_text: '냄새가 심해요' },
    { review_id: '1', review_date: '2025-09-10', rating: 1, headline: '터져서 왔어요', review_text: null },
    { review_id: '3', review_date: null, rating: 2, headline: null, review_text: '작아요' },
  ]);
  expect(found.stdout).toMatch(
    /이동백팩 +5 +2\.00 +4 +80\.0%\n\n.*4 low ratings\n.*심해요\n.*왔어요\n.*작아요\n +and 1 without words\n$/,
  );
  expect(flagged.map((row) => row.review_text)).toEqual(trials);
});
