import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { findAct, shippedArtists } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { expanded, openTab, percent, recordsOf, type Tab, toThreeDigits, whole } from '../support/browser.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { type Dashboard, markup, serveDashboard } from '../support/dashboard.ts';
import { generateFetches } from '../support/generated-fetches.ts';
import { startChromium } from './peers/chromium.ts';

const asOf = '2026-03-31';
const lastFetchAt = Date.parse(`${asOf}T09:00Z`);
const box = sandbox();
let browser: Browser;
let dashboard: Dashboard;
let tab: Tab;
let gold: any[];
let names: Map<string, string>;

const sighting = (video_id: string, text: string, daysBefore: number, view_count: number) => {
  const ts = lastFetchAt - daysBefore * 86_400_000;
  return { video_id, text, ts, fetched_at: ts, view_count, author_id: 'UCtest' };
};

/** Read once a day from its publication. */
const officialMv = (id: string, title: string, daysBefore: number, counts: number[]) =>
  counts.map((views, index) => ({
    ...sighting(id, title, daysBefore - index - 1, views),
    ts: lastFetchAt - daysBefore * 86_400_000,
    author_id: findAct(shippedArtists(), 'aespa')!.channels[0],
  }));

beforeAll(async () => {
  const generated = [...generateFetches({ rows: 6000, fetches: 100, lastFetchAt, artists: 24 })].flatMap(
    ({ rows }) => rows,
  );
  const added = [
    sighting('markupvideo', `aespa ${markup}`, 2, 9_000_000),
    ...officialMv('firstmv', 'aespa First MV', 6, [200_000, 260_000, 300_000]),
    ...officialMv('secondmv', 'aespa Second MV', 3, [600_000, 800_000, 900_000]),
    // A rising star: 10 views a day, and 40 in the last week. That is +300% on the week before, and +70% on the month.
    ...Array.from({ length: 71 }, (_, day) => ({
      ...sighting('risingvideo', '십센치 신곡', 0, 1000 + 10 * day + 30 * Math.max(0, day - 63)),
      ts: Date.parse('2025-01-01'),
      fetched_at: Date.parse(`${asOf}T23:59:59Z`) - (70 - day) * 86_400_000,
    })),
  ];
  box.write('data/landing/events_1.json', ndjson([...generated, ...added]));
  await box.json(['run']);
  await box.json([
    'train',
    '--no-mlflow',
    '--export-rows',
    '--models',
    'LogisticRegression-log,LogisticRegression,RandomForest-tiny',
  ]);
  gold = await box.query("SELECT * FROM gold WHERE artist <> 'OTHER' ORDER BY total_engagement DESC");
  names = new Map((await box.json(['gold'])).ranking.map((row: any) => [row.artist, row.name]));
  [browser, dashboard] = await Promise.all([startChromium(), serveDashboard(box)]);
  tab = await openTab(browser, dashboard.url);
});

afterEach(() => expect(tab.faults.splice(0)).toEqual([]));
afterAll(() => Promise.all([browser?.close(), dashboard?.stop()]));

const artifact = (name: string) => JSON.parse(box.read(`artifacts/${name}.json`));

test('the menu opens with the chart, and old addresses still lead to their pages', async () => {
  await tab.visit('/');
  expect((await tab.texts('nav a')).slice(0, 10).join()).toBe(
    'Chart,Surges,Releases,Forecast,Artist,Compare,Video,All-time ranking,Trends,Under the hood',
  );
  await tab.visit('/simulator');
  expect(await tab.texts('[aria-current]')).toEqual(['Under the hood', 'Simulator']);
  await tab.click('.tabs a:text-is("Bloom check")');
  expect(await tab.text('h1')).toBe('Bloom check');
  await tab.visit('/artist/?name=AESPA');
  expect(await tab.text('#summary h2')).toBe('aespa 에스파');
});

test('the forecast gives its dates, and the answer on the first screen', async () => {
  await tab.visit('/forecast');

  expect(await tab.text('h1')).toBe('Who gains most next week?');
  expect(await tab.text('.generated')).toContain('Generated data');
  expect(await tab.text('#freshness')).toMatch(
    new RegExp(`As of ${asOf}Last fetched \\d+ days ago${gold.length} artists`),
  );
  const { y, height } = (await tab.page.locator('#top-five').boundingBox())!;
  expect(y + height).toBeLessThan(900);
});

test('the ranking, its distribution and the tier profiles are gold’s', async () => {
  await tab.visit('/ranking');
  await tab.choose('top', '20');
  expect(tab.filters()).toEqual({ top: '20' });
  expect(
    (await tab.rows('ranking')).map(([, artist, tier, total, , videos]) => [artist, tier, expanded(total!), videos]),
  ).toEqual(
    gold
      .slice(0, 20)
      .map((row) => [
        names.get(row.artist),
        `Tier ${row.tier}`,
        toThreeDigits(row.total_engagement),
        whole(row.total_videos),
      ]),
  );

  const cutoffs = Object.values<number>(artifact('gold_tiers').engagement_cutoffs);
  expect((await tab.texts('#cdf dd')).map(expanded)).toEqual(cutoffs.map(toThreeDigits));
  expect(await tab.text('#cdf svg')).toMatch(/T1: 90%.*T2: 75%.*T3: 40%/);
  // On a log scale, position is proportional to the logarithm. OTHER is a dot too.
  const logs = (await box.query('SELECT ln(total_engagement) AS value FROM gold ORDER BY 1')).map((row) => row.value);
  const xs = await tab.page
    .locator('#cdf circle')
    .evaluateAll((dots) => dots.map((dot) => Number(dot.getAttribute('cx'))));
  const scaled = (values: number[]) => values.map((value) => (value - values[0]!) / (values.at(-1)! - values[0]!));
  expect(scaled(xs)).toEqual(scaled(logs).map((value) => expect.closeTo(value, 3)));
  const heights = await tab.page
    .locator('#pdf rect')
    .evaluateAll((bars) => bars.map((bar) => Number(bar.getAttribute('height'))));
  const oneArtist = Math.min(...heights.filter(Boolean));
  expect(heights.reduce((sum, height) => sum + height / oneArtist, 0)).toBeCloseTo(logs.length, 1);
  expect(await tab.count('#pdf [aria-label="rule"] line')).toBe(3);

  const profiles = [1, 2, 3, 4].map((tier) => {
    const rows = gold.filter((row) => row.tier === tier);
    const videos = rows.reduce((sum, row) => sum + row.total_videos, 0);
    return { tier, artists: rows.length, mean_videos: expect.closeTo(videos / rows.length, 6) };
  });
  expect(recordsOf(await tab.csv('tiers'))).toMatchObject(profiles);
});

test('a table sorts from the keyboard, keeps its order in the URL, and downloads every row', async () => {
  await tab.visit('/ranking');
  await tab.page.focus('#ranking-by-total_videos');
  await tab.page.keyboard.press('Enter');
  expect(tab.filters()).toEqual({ 'sort-ranking': '-total_videos' });
  await tab.page.keyboard.press('Enter');
  await tab.visit(tab.page.url());
  const fewestFirst = gold.toSorted((a, b) => a.total_videos - b.total_videos);
  expect((await tab.rows('ranking')).map((cells) => cells[1])).toEqual(
    fewestFirst.slice(0, 10).map((row) => names.get(row.artist)),
  );
  const csv = await tab.csv('ranking');
  expect(csv).toMatch(/^\ufeffrank,artist,tier,total_engagement,/);
  expect(recordsOf(csv)).toMatchObject(
    fewestFirst.map(({ artist, total_engagement }) => ({ artist, total_engagement })),
  );
});

test('growth, momentum and rising stars', async () => {
  await tab.visit('/trends?sort-rising-stars=total_engagement');
  expect(await tab.rows('rising-stars')).toContainEqual(['10CM 십센치', 'Tier 4', '+300%', '+230', '+70%', '1.91K']);
  const stars = gold.filter((row) => row.tier >= 3 && row.growth_rate_7d > 50 && row.momentum > 20);
  expect(recordsOf(await tab.csv('rising-stars'))).toHaveLength(stars.length);

  await tab.choose('tier', '4');
  const lowest = gold.filter((row) => row.tier === 4);
  const charted = lowest.filter((row) => row.momentum !== null);
  expect(recordsOf(await tab.csv('trends'))).toMatchObject(
    lowest.map(({ artist, growth_rate_7d, momentum }) => ({ artist, growth_rate_7d, momentum })),
  );
  expect(await tab.texts('#growth [aria-label="y-axis tick label"] text')).toEqual(
    charted.map((row) => expect.stringContaining(names.get(row.artist)!.slice(0, 3))),
  );
  const fills = await tab.page
    .locator('#momentum rect')
    .evaluateAll((bars) => bars.map((bar) => bar.getAttribute('fill')));
  expect(fills).toEqual(
    charted.map(({ momentum }) => `var(--${momentum > 5 ? 'up' : momentum < -5 ? 'down' : 'tier-4'})`),
  );
});

test('an artist’s days, windows, tiers and videos, with titles as text', async () => {
  await tab.visit('/ranking?top=100');
  await tab.click('td a:text-is("aespa 에스파")');
  await tab.choose('days', '30');
  await tab.type('until', '2026-03-20');
  expect(tab.filters()).toEqual({ name: 'AESPA', days: '30', until: '2026-03-20' });
  const row = gold.find(({ artist }) => artist === 'AESPA');
  expect(await tab.text('#summary')).toContain(`Number ${gold.indexOf(row) + 1} of ${gold.length}`);

  // On a day when all of the act's videos were measured throughout, the chart shows their plain sum.
  const wholeDays = await box.query(`SELECT day, sum(engagement) AS engagement FROM video_daily
    WHERE artist = 'AESPA' AND day BETWEEN '2026-03-07' AND '2026-03-11' GROUP BY 1 HAVING min(measured_share) = 1`);
  const shownDays = recordsOf(await tab.csv('daily'));
  expect([shownDays.length, wholeDays.length]).toEqual([30, 4]);
  for (const { day, engagement } of wholeDays)
    expect(shownDays.find((shown) => shown.day === day)!.engagement).toBeCloseTo(engagement, 2);
  // Too few of its videos were fetched around this day, so it is a gap and not a fall.
  expect(shownDays.find(({ day }) => day === '2026-03-17')!.engagement).toBeNull();
  const windows =
    await box.query(`SELECT strftime("window".start, '%Y-%m-%d %H:%M') AS start, total_engagement AS engagement
    FROM silver WHERE artist = 'AESPA' AND "window"."end" > '2026-03-14' AND "window"."end" <= '2026-03-21' ORDER BY 1`);
  expect(recordsOf(await tab.csv('windows'))).toMatchObject(windows);
  expect(await tab.count('#windows [aria-label="rule"] line')).toBe(windows.length);
  // The rows that the tier model learnt from are gold's, worked out for each day.
  const learnt = recordsOf(box.read('artifacts/tier_rows.csv')).filter(
    ({ artist, as_of }) => artist === 'AESPA' && as_of! >= '2026-03-02',
  );
  const tiers = recordsOf(await tab.csv('tier-history'));
  expect(tiers).toMatchObject(learnt.map(({ as_of, tier }) => ({ day: as_of, tier })));
  expect(tiers.at(-1)).toMatchObject({ day: asOf, tier: row.tier, percentile: row.percentile });

  const videos = await box.query("SELECT video_id FROM videos WHERE artist = 'AESPA' ORDER BY video_id");
  const csv = await tab.csv('videos');
  expect(
    [...csv.matchAll(/,'?([\w-]+)\n/g)]
      .map(([, id]) => id)
      .slice(1)
      .sort(),
  ).toEqual(videos.map((video) => video.video_id));
  await tab.type('videos-find', '굵게 AESPA');
  expect((await tab.rows('videos')).map(([title]) => title)).toEqual([`aespa ${markup}`]);
  expect(await tab.count('main img, main b')).toBe(0);
});

test('an act’s page has the chart’s gains and its latest MV', async () => {
  await tab.visit('/artist?name=AESPA');
  const charted = async (...args: string[]) =>
    (await box.json(['chart', '--top', '100', ...args])).rows.find((row: any) => row.artist === 'AESPA');
  const [day, week] = [await charted(), await charted('--period', 'week')];
  expect((await tab.texts('#summary dd:not(.note)')).slice(0, 2)).toEqual([whole(day.views), whole(week.views)]);
  expect(await tab.text('#latest a')).toBe((await box.json(['release', '--artist', 'aespa'])).title);
});

test('an act is found by part of any name, and its views are split by kind', async () => {
  await tab.visit('/artist');
  await tab.type('name', '에스');
  expect(await tab.text('#summary h2')).toBe('aespa 에스파');
  const kinds = await box.query(`SELECT kind, sum(view_count) AS views, sum(if(is_official, 0, view_count)) AS fan_views
    FROM videos WHERE artist = 'AESPA' GROUP BY 1 ORDER BY 2 DESC`);
  expect(recordsOf(await tab.csv('kinds'))).toMatchObject(kinds);
  await tab.type('name', 'no such act');
  expect(await tab.text('.panels .notice')).toContain('No artist called');
  await tab.type('name', '소녀시대');
  expect(await tab.text('.panels .notice')).toMatch(
    /this lake has none of its videos. pipeline run --artist \w+ collects/,
  );
  await tab.click('nav a:text-is("Trends")');
  await tab.page.goBack();
  await expect.poll(() => tab.page.inputValue('#name')).toBe('소녀시대');

  await tab.visit('/ranking');
  const [{ median }] = await box.query(
    "SELECT median(view_count) AS median FROM videos JOIN gold USING (artist) WHERE tier = 1 AND kind = 'mv' AND artist <> 'OTHER'",
  );
  expect(recordsOf(await tab.csv('tier-kinds')).find(({ kind }) => kind === 'mv')).toMatchObject({
    tier_1_median_views: median,
  });
});

test('the Releases page leads to a video’s page, which agrees with `release`', async () => {
  await tab.visit('/releases');
  expect((await tab.rows('recent')).find(([, title]) => title === 'aespa Second MV')).toEqual([
    'aespa 에스파',
    'aespa Second MV',
    '2026-03-28',
    '600K',
    '–',
    '900K',
    '3×',
  ]);
  expect(await tab.rows('milestones')).toContainEqual([
    'aespa Second MV',
    '900,000',
    '1M',
    expect.stringMatching(/^2026-04-0/),
  ]);
  await tab.click('#recent a:text-is("aespa Second MV")');
  const { next_milestone } = await box.json(['release', 'secondmv']);
  expect(await tab.text('#summary')).toContain("At 3 days it had 900K views: 3× the act's usual 300K");
  expect(await tab.text('#summary')).toContain(`expected on ${next_milestone.expected_day}`);
  expect(await tab.count('#earlier [aria-label="line"] path')).toBe(2);
  expect(await tab.count('#counts circle')).toBe(3);
});

test('artists join and leave a comparison, and Back undoes it', async () => {
  const compared = async () => (await tab.rows('compare')).map(([artist, , total]) => [artist, expanded(total!)]);
  const expected = (...ranks: number[]) =>
    ranks.map((at) => [names.get(gold[at].artist), toThreeDigits(gold[at].total_engagement)]);
  await tab.visit('/compare');
  await tab.choose('other', gold[7].artist);
  await tab.click('#add');
  expect(await compared()).toEqual(expected(0, 1, 7));
  expect([
    await tab.count('#daily [aria-label="line"] path'),
    await tab.count('#tier-history [aria-label="line"] path'),
  ]).toEqual([3, 3]);
  await tab.click('.chip');
  expect(await compared()).toEqual(expected(1, 7));
  expect(await tab.text('.chip:focus')).toContain(names.get(gold[1].artist));
  await tab.page.goBack();
  await expect.poll(compared, { timeout: 60_000 }).toEqual(expected(0, 1, 7));
});

test('the simulator agrees with `predict --set`', async () => {
  await tab.visit('/simulator');
  for (const total of [1000, Math.round(gold[0].total_engagement)]) {
    await tab.type('total_engagement', String(total));
    const { predicted_tier, probabilities } = await box.json(['predict', '--set', `total_engagement=${total}`]);
    expect(await tab.text('.answer')).toBe(`Tier ${predicted_tier}`);
    expect(await tab.texts('#simulated .value')).toEqual(probabilities.map(percent));
    expect((await tab.rows('features'))[0]).toEqual(['Engagement', whole(total), 'you']);
  }
  await tab.type('total_videos', '-5');
  expect(await tab.text('.panels')).toBe('“Videos” cannot be less than 0.');
});

test('the model tables and the Pareto plot are the artifacts’', async () => {
  const { results, pareto } = artifact('pareto');
  const forecast = artifact('forecast');
  await tab.visit('/models');
  expect((await tab.rows('tier-models')).map((cells) => cells.slice(2, 4))).toEqual(
    results.map((row: any) => [row.accuracy.toFixed(3), row.f1.toFixed(3)]),
  );
  const fills = await tab.page
    .locator('#pareto circle')
    .evaluateAll((dots) => dots.map((dot) => dot.getAttribute('fill')));
  expect([fills.length, fills.filter((fill) => fill === 'var(--accent)').length]).toEqual([
    results.length,
    pareto.length,
  ]);
  const scored = [...forecast.results, ...forecast.baselines];
  expect(recordsOf(await tab.csv('forecast-models'))).toMatchObject(scored.map(({ model, f1 }) => ({ model, f1 })));
  const { calibration } = scored.find((row) => row.model === forecast.selected);
  expect(await tab.texts('#calibration [aria-label="text"] text')).toEqual(
    calibration.map((bin: any) => whole(bin.rows)),
  );
});

test('the Bloom check takes an id or a link, and gives both answers', async () => {
  const [{ ids }] = await box.query('SELECT count(DISTINCT video_id) AS ids FROM bronze');
  await tab.visit('/bloom');
  expect((await tab.texts('#filter dd:not(.note)')).slice(0, 3)).toEqual([whole(ids), '500,000', '1%']);
  await tab.type('id', 'https://www.youtube.com/watch?v=markupvideo&t=1');
  expect(await tab.texts('#answer h2, #answer dd:not(.note)')).toEqual([
    'Already collected',
    'Maybe',
    'Yes',
    '1',
    'aespa 에스파',
  ]);
  expect(await tab.text('#answer p')).toContain(markup);
  await tab.type('id', 'unseenvideo');
  expect(await tab.texts('#answer h2, #answer dd:not(.note)')).toEqual(['New video', 'No', 'No', '0', '–']);
  await tab.type('id', 'https://www.youtube.com/@channel');
  expect(await tab.text('.panels .notice')).toContain('names no YouTube video');
  await tab.type('id', 'Second MV');
  expect(await tab.text('.panels .notice')).toContain('no video id');
});

test('a video is found by its title, and other text is called no video', async () => {
  await tab.visit('/video');
  await tab.type('id', 'second mv');
  expect(await tab.text('#summary h2')).toBe('aespa Second MV');
  await tab.type('id', 'aespa MV');
  expect((await tab.rows('matches')).map(([title]) => title)).toContain('aespa First MV');
  await tab.type('id', 'no such words');
  expect(await tab.text('.panels')).toBe('No collected video has “no such words” as its id or in its title.');
});

test('the language is the browser’s or the server’s, until it is switched', async () => {
  const korean = await openTab(browser, dashboard.url, { locale: 'ko-KR' });
  await korean.visit('/artist?name=AESPA');
  expect(await korean.texts('h1, #summary h2')).toEqual(['아티스트', '에스파 aespa']);
  await korean.type('name', '에스파 aespa');
  expect(await korean.text('#summary')).toMatch(/\d(만|억)/);
  await Promise.all([korean.page.waitForEvent('load'), korean.page.click('#language')]);
  await korean.visit('/ranking');
  expect(await korean.text('h1')).toBe('All-time ranking');
  expect(korean.faults).toEqual([]);

  const served = await serveDashboard(box, ['--lang', 'ko', '--root', 'elsewhere']);
  const german = await openTab(browser, served.url);
  await german.visit('/ranking');
  expect(await german.texts('h1, pre')).toEqual(['누적 순위', 'pipeline run --from videos.csv --root elsewhere']);
  await served.stop();
});

test('every page fits a phone, and the theme follows the system until it is switched', async () => {
  const phone = await openTab(browser, dashboard.url, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
  for (const path of [
    '/',
    '/surges',
    '/forecast',
    '/bloom',
    '/ranking',
    '/trends',
    '/releases',
    '/video?id=markupvideo',
    '/artist',
    '/compare',
    '/simulator',
    '/models',
    '/video',
  ]) {
    await phone.visit(path);
    expect(await phone.page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
  }
  const background = () => phone.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe('rgb(16, 18, 22)');
  await phone.click('#theme');
  await phone.visit('/video');
  expect(await background()).toBe('rgb(246, 246, 244)');

  await phone.page.keyboard.press('Tab');
  expect(await phone.text(':focus')).toBe('Skip to the content');
  expect(phone.faults).toEqual([]);
});

test('the report shows the same chart and forecast from a file, with scripts off', async () => {
  await tab.visit('/');
  const chart = await tab.rows('chart');
  await tab.visit('/forecast');
  await box.json(['report', '--out', 'report.html']);
  const file = pathToFileURL(box.path('report.html')).href;
  const mail = await openTab(browser, file, { javaScriptEnabled: false });
  await mail.page.goto(file);
  for (const part of ['.generated', '.card', '#trust .value', '#chances td', '#top-artists td', '#rising-stars td']) {
    expect(await mail.texts(part), part).toEqual(await tab.texts(part));
  }
  expect(await mail.rows('chart')).toEqual(chart);
  expect(await mail.count('#cdf circle')).toBe(gold.length + 1);
  expect((await mail.page.locator('#cdf svg').boundingBox())!.height).toBeGreaterThan(200);
  expect(mail.faults).toEqual([]);
});

test('an open page takes up a new commit under the cursor, and keeps what was unfolded', async () => {
  const open = await openTab(browser, dashboard.url);
  await open.page.clock.install();
  await open.visit('/artist');
  await open.type('name', '십센');
  await open.click('#daily summary');
  await open.click('#daily-more');
  await open.page.focus('#name');
  await box.json(['run', '--from', box.write('hit.ndjson', ndjson([sighting('overnighthit', '십센치 신곡', 0, 5e9)]))]);
  await open.page.clock.fastForward(30_000);
  await expect.poll(() => open.text('#summary h3'), { timeout: 60_000 }).toContain('Number 1 of');
  expect([await open.page.inputValue(':focus'), await open.count('#daily details[open] tbody tr')]).toEqual([
    '십센',
    90,
  ]);
  expect(open.faults).toEqual([]);
});
