import { cpSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { openTab } from '../support/browser.ts';
import { realData, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';
import { startChromium } from './peers/chromium.ts';
import { startKafka } from './peers/kafka.ts';

test.skipIf(!realData)('six real products equal a calculation from the file', async () => {
  const path = `${realData}/reviews/six_products.csv`;
  const cell = String.raw`("(?:[^"]|"")*"|[^,\r\n]*)`;
  const records = readFileSync(path, 'utf8').matchAll(new RegExp(`^${Array(5).fill(cell).join(',')}\r?$`, 'gm'));
  const expected = new Map<string, { ratings: number[]; complaints: { day: string; words: string }[] }>();
  for (const [, ...cells] of [...records].slice(1)) {
    const [title, stars, headline, text, day] = cells.map((it) => it!.replace(/^"|"$/g, '').replaceAll('""', '"'));
    const key = title!.split(',')[0]!.replaceAll(' ', '');
    const product = expected.get(key) ?? { ratings: [], complaints: [] };
    expected.set(key, product);
    product.ratings.push(Number(stars));
    const words = [headline!, text!].filter((it) => !it.startsWith('등록된 ')).join('|');
    if (Number(stars) <= 2 && words) product.complaints.push({ day: day!.replaceAll('.', '-'), words });
  }

  const lake = sandbox();
  expect((await lake.run(['review', '--from', path])).stdout).toMatch(/default +1,626 .* 1 +4\.92 +4\.92 +4\.81\n/);
  const { products } = await lake.json(['review', 'products']);
  expect(products.map((it: any) => it.low_ratings)).toEqual([16, 12, 5, 3, 1, 0]);
  for (const product of products) {
    const { ratings, complaints } = expected.get(product.title.replaceAll(' ', ''))!;
    expect(product).toMatchObject({ ratings: ratings.length, low_ratings: ratings.filter((it) => it <= 2).length });
    expect(product.avg_rating).toBeCloseTo(ratings.reduce((sum, it) => sum + it) / ratings.length, 10);
    const quoted = product.complaints.map((it: any) => ({
      day: it.review_date ?? '',
      words: [it.headline, it.review_text].filter(Boolean).join('|'),
    }));
    expect(new Set(quoted)).toEqual(new Set(complaints));
    expect(quoted.map((it: any) => it.day)).toEqual(
      complaints
        .map(({ day }) => day)
        .sort()
        .reverse(),
    );
  }
});

test.each([1, 2])('a lake of format %i gains headlines, and can still undo', async (format) => {
  const lake = sandbox();
  cpSync(`test/fixtures/lake-format-${format}`, lake.dir, { recursive: true });
  const { products: before } = await lake.json(['review', 'products']);
  const [{ rated }] = await lake.query('SELECT sum(is_valid_rating) AS rated FROM reviews');
  expect(before.reduce((sum: number, it: any) => sum + it.ratings, 0)).toBe(rated);

  for (const name of ['먼저', '나중'])
    await lake.json([
      'review',
      '--from',
      lake.write(`${name}.csv`, `review_id,title,rating,headline\n1,새 상품,1,${name}\n`),
    ]);
  const { imports } = await lake.json(['undo']);
  await lake.json(['undo', imports.find(({ source }: any) => source?.includes('먼저')).id]);
  const { products } = await lake.json(['review', 'products']);
  expect(products.filter((it: any) => it.title !== '새 상품')).toEqual(before);
  expect(products.find((it: any) => it.title === '새 상품').complaints).toMatchObject([{ headline: '나중' }]);
});

test("a crawler's report goes from Kafka to the page, which opens with the products", async () => {
  const [kafka, browser] = await Promise.all([startKafka(), startChromium()]);
  onTestFinished(async () => void (await Promise.all([kafka.stop(), browser.close()])));
  const review = (job_id: string, review_id: number, rating: number, headline: string) =>
    JSON.stringify({ job_id, review_id, title: `${job_id} 도마, 1개`, rating, headline, review_date: '2025.09.10' });
  const report = (job_id: string, expected_count: number) =>
    JSON.stringify({ job_id, step: 'collection', status: 'done', expected_count });
  const reviews = [
    review('whole', 1, 5, '좋아요'),
    review('whole', 2, 1, '<b>휘었어요</b>'),
    review('short', 1, 4, ''),
  ];
  await kafka.produce('realtime-review-collection-topic', reviews);
  await kafka.produce('job-control-topic', [report('whole', 2), report('short', 3)]);
  const lake = sandbox();
  await lake.json(['review', '--brokers', kafka.brokers, '--once']);

  const dashboard = await serveDashboard(lake);
  onTestFinished(async () => void (await dashboard.stop()));
  const tab = await openTab(browser, dashboard.url);
  await tab.visit('/review');
  expect((await tab.rows('jobs')).map((row) => [row[0], row[2]])).toEqual([
    ['whole', 'complete'],
    ['short', '1 of 3 so far'],
  ]);
  expect((await tab.texts('main h2')).slice(0, 3)).toEqual(['Products', 'Complaints', 'Jobs']);
  expect(await tab.rows('products')).toEqual([
    ['whole 도마', '2', '3.00', '1'],
    ['short 도마', '1', '4.00', '0'],
  ]);
  await tab.click('#products a:text-is("whole 도마")');
  expect(await tab.rows('complaints')).toEqual([['2025-09-10', '1', '<b>휘었어요</b>']]);
  expect(tab.faults).toEqual([]);
});

test("the demo's jobs are complete, and it ends with the products", async () => {
  const lake = sandbox();
  expect((await lake.run(['demo', 'review'])).stdout).toMatch(/low ratings\n[^]*6 products\..*\n\nNext: /);
  const sql =
    "SELECT count(*) AS jobs FROM review_jobs WHERE collection_status = 'done' AND expected_count = total_reviews";
  expect((await lake.json(['query', sql, '--root', 'pipeline-demo'])).rows).toEqual([{ jobs: 6 }]);
});
