import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import type { Input } from '../../src/input/spec.ts';
import { updateJobs } from '../../src/pipelines/review/store/jobs.ts';
import { openTab, recordsOf, type Tab, whole } from '../support/browser.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { type Dashboard, markup, serveDashboard } from '../support/dashboard.ts';
import { startChromium } from './peers/chromium.ts';

// The lake starts empty, and each test fills its own pipeline's tables below the running server.
const box = sandbox();
let browser: Browser;
let dashboard: Dashboard;
let tab: Tab;

beforeAll(async () => {
  [browser, dashboard] = await Promise.all([startChromium(), serveDashboard(box)]);
  tab = await openTab(browser, dashboard.url);
});

afterEach(() => expect(tab.faults.splice(0)).toEqual([]));
afterAll(() => Promise.all([browser?.close(), dashboard?.stop()]));

test('every empty page names the command that fills it', async () => {
  await tab.visit('/');
  const commands = [];
  for (const link of await tab.page.locator('nav a').all()) {
    await link.press('Enter');
    await tab.settled();
    commands.push((await tab.text('.empty pre')).split(' ')[1]);
  }
  expect(commands.join(' ')).toMatch(/^run (?:run |train )+review parts bicycle metrics$/);
  expect(await tab.count('.generated')).toBe(0);
});

test('reviews: jobs, ratings, reasons, months, weekdays and keywords', async () => {
  const review = (job_id: string, rating: number, review_date: string, review_text: string, keywords = {}) => ({
    job_id,
    title: `${job_id} 청소기`,
    rating,
    review_date,
    review_text,
    keywords,
  });
  const reviews = [
    review('a', 5, '2026-01-05', '쿠팡체험단 이벤트로 상품을 무료 제공받아 작성한 후기입니다', { 소음: '조용해요' }),
    review('a', 4, '2026-01-06', '=1+1', { 소음: '조용해요' }),
    review('a', 1, '2026-03-02', markup, { 소음: '시끄러워요' }),
    review('a', 9, '2026-03-03', ''),
    review('b', 4, '2026-03-08', '좋아요'),
    review('b', 3, 'never', '보통'),
    review('c', 4, '2026-01-11', '쓸 만해요'),
  ];
  await box.json(['review', '--from', box.write('reviews.ndjson', ndjson(reviews))]);
  // What the crawler would have sent to the control topic.
  const context = testContext({}, box.dir);
  const columns = { job_id: 'string', step: 'string', status: 'string', expected_count: 'long', _line: 'long' };
  const rows = await context.local.load(columns, [
    [
      ['a', 'collection', 'done', 4, 1],
      ['b', 'collection', 'done', 5, 2],
    ],
  ]);
  await updateJobs(context, { input: { rows } as Input, offsets: [{ appId: 'control', version: 2 }] });

  await tab.visit('/review');
  expect(await tab.rows('jobs')).toEqual([
    ['a', 'a 청소기', 'complete', '4', '3', '1', '3.33', '2.50'],
    ['b', 'b 청소기', '2 of 5 so far', '2', '1', '0', '4.00', '4.00'],
    ['c', 'c 청소기', 'no report', '1', '1', '0', '4.00', '4.00'],
  ]);
  expect(await tab.texts('#ratings .figures dd')).toEqual(['3.25', 'mean of 4', '5.00', 'mean of 1']);
  expect(await tab.text('#ratings .value')).toBe('0% 75% 0% 0% 25% 100% 0% 0% 0% 0%');
  expect(await tab.texts('#invalid .value')).toEqual(['1', '1', '1']);
  expect(await tab.rows('month')).toEqual([
    ['2026-01', '3'],
    ['2026-02', '0'],
    ['2026-03', '3'],
  ]);
  expect((await tab.rows('weekday')).join(' ')).toBe('Mon,2 Tue,2 Wed,0 Thu,0 Fri,0 Sat,0 Sun,2');
  expect(await tab.count('#weekday rect')).toBe(7);

  await tab.click('td a:text-is("a")');
  expect(tab.filters()).toEqual({ job: 'a' });
  expect(await tab.texts('#invalid .value')).toEqual(['1', '0', '1']);
  expect(await tab.rows('keywords')).toEqual([
    ['소음', '조용해요', '67%', '2'],
    ['소음', '시끄러워요', '33%', '1'],
  ]);
  expect((await tab.rows('reviews'))[0]).toEqual(['2026-03-02', '1', 'regular', markup]);
  expect(await tab.count('main img, main b')).toBe(0);
  expect(await tab.csv('reviews')).toContain("2026-01-06,4,false,'=1+1\n");
});

test('bicycles: the map, the date and hour filters, and a station’s ten-minute steps', async () => {
  const places: Record<string, [string, number, number]> = {
    W: ['서쪽역', 37.5, 126.9],
    E: ['동쪽역', 37.6, 127.1],
    X: ['미정', 0, 0],
  };
  const poll = (stt_id: string, time: string, rent_cnt: number, return_cnt: number, tot_prk_cnt: number) => {
    const [stt_nm, stt_lttd, stt_lgtd] = places[stt_id]!;
    return { stt_id, stt_nm, stt_lttd, stt_lgtd, crt_dttm: `2026-05-${time}:00`, rent_cnt, return_cnt, tot_prk_cnt };
  };
  const polls = [
    poll('W', '01 23:55', 7, 0, 9),
    ...[poll('W', '02 08:01', 2, 0, 7), poll('W', '02 08:09', 1, 4, 10), poll('W', '02 08:10', 3, 0, 7)],
    ...[poll('E', '02 08:05', 0, 1, 5), poll('E', '02 09:30', 4, 0, 1), poll('X', '02 09:30', 0, 0, 2)],
  ];
  await box.json(['bicycle', '--from', box.write('polls.ndjson', ndjson(polls))]);

  await tab.visit('/bicycle');
  expect(await tab.texts('#totals dd:not(.note)')).toEqual(['10', '5', '3', '10']);
  expect(await tab.rows('stations')).toEqual([
    ['서쪽역', 'W', '6', '4', '7'],
    ['동쪽역', 'E', '4', '1', '1'],
    ['미정', 'X', '0', '0', '2'],
  ]);
  expect(await tab.rows('steps')).toEqual([
    ['08:00', '3', '4', '10'],
    ['08:10', '3', '0', '7'],
  ]);
  expect(await tab.text('.panel:first-of-type h2')).toBe('Empty stations');
  expect((await tab.rows('at-risk')).map((cells) => cells.slice(0, 2))).toEqual([
    ['동쪽역', '1'],
    ['미정', '2'],
  ]);
  // The day's busiest station stays charted in an hour that another one leads.
  await tab.visit('/bicycle?hour=9');
  expect(await tab.text('#station')).toBe('서쪽역It was not seen in this hour.');
  await tab.visit('/bicycle?station=nowhere');
  expect(await tab.text('#station')).toContain('nowhereNo such station was seen on 2026-05-02');
  await tab.visit('/bicycle');
  expect(await tab.text('#map .note')).toContain('1 station without any left out');

  const dots = tab.page.locator('#map [aria-label="dot"]').first().locator('circle');
  const [east, west] = [(await dots.first().boundingBox())!, (await dots.last().boundingBox())!];
  expect([east.x > west.x, east.y < west.y]).toEqual([true, true]);
  expect(await dots.first().getAttribute('fill')).not.toBe(await dots.last().getAttribute('fill'));
  await dots.first().hover();
  await tab.page.locator('#map [aria-label="tip"] text').waitFor();
  await tab.page.mouse.click(east.x + east.width / 2, east.y + east.height / 2);
  await tab.settled();
  expect(await tab.text('#station h2')).toBe('동쪽역');

  await tab.choose('hour', '9');
  expect(tab.filters()).toEqual({ station: 'E', hour: '9' });
  expect(await tab.rows('steps')).toEqual([['09:30', '4', '0', '1']]);
  await tab.choose('date', '2026-05-01');
  expect(await tab.text('.notice')).toContain('No station was seen');
  await tab.choose('hour', '23');
  expect(await tab.rows('stations')).toEqual([['서쪽역', 'W', '7', '0', '9']]);
});

test('parts: search by name and car, prices across days, and unknown spellings', async () => {
  const { check } = await box.json(['demo', 'parts']);
  expect(check.total.excess).toBe(32_150);
  const lake = ['--root', 'pipeline-demo'];
  const query = async (sql: string) => (await box.json(['query', sql, ...lake])).rows;
  const demo = await serveDashboard(box, lake);
  try {
    const tab = await openTab(browser, demo.url, { viewport: { width: 360, height: 740 } });
    await tab.visit('/parts');
    expect(await tab.text('.generated')).toContain('Generated data');
    expect(await tab.text('.panel:first-of-type p strong')).toContain('₩32,150 over');
    await tab.page.fill('#quote', '브레이크 패드 90,000\n워셔액');
    await tab.type('car', 'LF 소나타');
    expect((await tab.rows('check')).map((cells) => cells.slice(4, 8))).toEqual([
      ['₩57,850', '3', 'over', '₩32,150'],
      ['–', '–', 'not checked', '–'],
    ]);
    await tab.page.fill('#quote', '브레이크 패드\t581018K293\t1\t90,000\t90,000');
    await tab.settled();
    expect((await tab.rows('check'))[0]!.slice(3, 8)).toEqual(['₩37,560', '₩38,120', '2', 'over', '₩51,880']);
    await tab.visit('/parts');
    await tab.type('q', '.* (\\ [');
    expect(await tab.text('#prices .quiet')).toBe('No part has all those words in its name.');
    await tab.type('q', '필터 오일');
    await tab.type('car', '아반떼 ad');
    const found =
      await query(`SELECT max_by(part_official_name, length(part_official_name)) AS part_official_name, car_type,
        min(min_price) AS min_price, max(max_price) AS max_price FROM parts_summary
      WHERE dt = (SELECT max(dt) FROM parts_summary) AND car_type IN ('아반떼(AD)', 'all')
        AND part_official_name LIKE '%필터%' AND part_official_name LIKE '%오일%'
      GROUP BY replace(part_official_name, ' ', ''), car_type`);
    expect(found.length).toBeGreaterThan(1);
    const shown = recordsOf(await tab.csv('prices'));
    expect(new Set(shown)).toEqual(new Set(found));

    const { part_official_name: part, car_type: fits, min_price } = shown[1]!;
    expect((await tab.rows('prices'))[1]![2]).toBe(`₩${whole(min_price as number)}`);
    await tab.click('[data-table="prices"] tr:nth-child(2) a');
    expect(tab.filters()).toEqual({ q: '필터 오일', car: '아반떼 ad', part, fits });
    const days = await query(`SELECT dt, min(min_price) AS min_price, max(max_price) AS max_price FROM parts_summary
      WHERE replace(part_official_name, ' ', '') = replace('${part}', ' ', '') AND car_type = '${fits}' GROUP BY dt ORDER BY dt`);
    expect(days.length).toBeGreaterThan(1);
    expect(recordsOf(await tab.csv('price-history'))).toEqual(days);
    expect(await tab.count('#price-history [aria-label="rule"] line')).toBe(days.length);

    await tab.choose('dt', days[0].dt);
    const unknown = await query(`SELECT car_type_raw AS spelling, count(*) AS listings FROM parts_normalized
      WHERE car_type = 'unknown' AND dt = '${days[0].dt}' GROUP BY 1 ORDER BY 2 DESC, 1`);
    expect(recordsOf(await tab.csv('unknown'))).toMatchObject(unknown);
    await tab.type('car', '없는 차');
    expect(await tab.text('.panels .notice')).toContain('No car is known as "없는 차"');
    expect(await tab.page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(tab.faults).toEqual([]);
  } finally {
    await demo.stop();
  }
});

test('articles: the hottest of a day, and their history', async () => {
  const csv = (rows: [article: number, day: number][]) =>
    ['id,article_id,created_at', ...rows.map(([article, day], id) => `${id},${article},2026-06-0${day}`)].join('\n');
  box.write('blog/t_article.csv', 'id,created_at\n1,2026-06-01\n2,2026-06-01\n');
  box.write(
    'blog/article_likes.csv',
    csv([
      [1, 1],
      [2, 2],
      [2, 3],
    ]),
  );
  box.write(
    'blog/comments.csv',
    csv([
      [1, 2],
      [2, 3],
    ]),
  );
  await box.json(['metrics', '--from', 'blog', '--metric-date', '2026-06-01..2026-06-03']);

  await tab.visit('/metrics?window=1');
  expect(await tab.rows('window')).toEqual([['2', '3', '1', '1', '2']]);
  await tab.visit('/metrics');
  expect(await tab.text('#window .note')).toContain('the 2 days to 2026-06-03, as no earlier day');
  await box.json(['metrics', '--from', 'blog', '--metric-date', '2026-06-03', '--window', '30d']);
  await tab.visit('/metrics');
  expect(await tab.rows('window')).toEqual([
    ['2', '5', '2', '1', '0'],
    ['1', '3', '1', '1', '0'],
  ]);
  expect(await tab.rows('hottest')).toEqual([
    ['2', '5', '2', '1'],
    ['1', '3', '1', '1'],
  ]);
  expect(await tab.count('#history [aria-label="line"] path')).toBe(2);
  await tab.click('td a:text-is("2")');
  expect((await tab.rows('history')).map((cells) => cells[2])).toEqual(['0', '2', '5']);
  await tab.choose('date', '2026-06-02');
  expect(tab.filters()).toEqual({ article: '2', date: '2026-06-02' });
  expect(await tab.rows('hottest')).toEqual([
    ['1', '3', '1', '1'],
    ['2', '2', '1', '0'],
  ]);
});

test('the pages fit a phone, and a malformed filter says what is wrong', async () => {
  const phone = await openTab(browser, dashboard.url, { viewport: { width: 360, height: 740 } });
  for (const path of ['/review', '/bicycle', '/metrics']) {
    await phone.visit(path);
    expect(await phone.page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
  }
  expect(phone.faults).toEqual([]);
  await phone.visit('/bicycle?hour=late');
  expect(await phone.text('[role="alert"]')).toContain('hour must be a whole number from 0 to 23');
});
