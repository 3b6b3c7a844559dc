// The static site in a real browser, with no script and no network, and both languages on every page.
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openTab } from '../support/browser.ts';
import { realData, type Sandbox, sandbox } from '../support/cli.ts';
import { serveDashboard } from '../support/dashboard.ts';
import { startChromium } from './peers/chromium.ts';

let browser: Browser;
beforeAll(async () => void (browser = await startChromium()));
afterAll(() => browser?.close());

const pagesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.html'));

/** Serves the folder under a path, as GitHub Pages does a project's, and nothing outside it. */
async function serveUnder(prefix: string, folder: string) {
  const types: Record<string, string> = { '.html': 'text/html', '.css': 'text/css', '.svg': 'image/svg+xml' };
  const server = createServer(({ url = '' }, response) => {
    const file = join(folder, url.slice(prefix.length));
    if (!url.startsWith(prefix) || !existsSync(file)) return void response.writeHead(404).end();
    response.writeHead(200, { 'Content-Type': types[extname(file)] ?? 'text/csv' }).end(readFileSync(file));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`, close: () => server.close() };
}

describe.skipIf(!realData)('the tracker’s site', () => {
  const box = sandbox();
  beforeAll(async () => {
    const folder = join(realData!, 'youtube');
    const from = ['--from', join(folder, 'tracker'), '--artists', join(folder, 'tracker_artists.csv')];
    await box.json(['run', ...from, '--timezone', 'Asia/Seoul']);
    await box.json(['site', '--out', 'site', '--archive-from', '2026-05-10']);
  });

  test('every link leads somewhere under a sub-path, and every page is reached', async () => {
    const site = await serveUnder('/someone/chart/', box.path('site'));
    const { page, faults } = await openTab(browser, site.url, { javaScriptEnabled: false });
    const found = new Set([`${site.url}index.html`]);
    // A set's iterator goes on to what is added meanwhile.
    for (const url of found) {
      if (!url.endsWith('.html')) {
        expect((await fetch(url)).status, url).toBe(200);
        continue;
      }
      expect((await page.goto(url))!.status(), url).toBe(200);
      const seen = await page.evaluate(() => ({
        links: [...document.links].map(({ href }) => href.replace(/#.*/, '')),
        preview: [
          ...document.querySelectorAll<HTMLMetaElement>('[property="og:title"], [property="og:description"]'),
        ].map(({ content }) => content !== ''),
        readAt: document.querySelector('main > footer')!.textContent,
        dead: document.querySelectorAll('script, button, input, select, a:not([href])').length,
      }));
      expect(seen, url).toMatchObject({
        preview: [true, true],
        readAt: expect.stringMatching(/2026-0[56]-\d\d \d\d:\d\d \(Asia\/Seoul\)/),
        dead: 0,
      });
      for (const link of seen.links) if (!link.startsWith('https://www.youtube.com/watch?v=')) found.add(link);
    }
    site.close();
    expect(faults).toEqual([]);
    expect(
      [...found]
        .filter((url) => url.endsWith('.html'))
        .map((url) => url.slice(site.url.length))
        .sort(),
    ).toEqual(pagesIn(box.path('site')).sort());
  });

  test.each([
    ['index.html', []],
    ['charts/week.html', ['--period', 'week']],
    ['charts/videos.html', ['videos']],
    ['archive/2026-05-17.html', ['--date', '2026-05-17']],
    ['archive/2026-05-17-videos-week.html', ['videos', '--period', 'week', '--date', '2026-05-17']],
  ])('%s, opened from the disk, has the figures of `chart --json`', async (file, args) => {
    const { rows } = await box.json(['chart', ...args, '--top', '100']);
    const root = pathToFileURL(box.path('site')).href;
    const tab = await openTab(browser, root, { javaScriptEnabled: false, offline: true });
    await tab.page.goto(`${root}/${file}`);
    const shown = await tab.rows('chart');
    expect([shown.length, rows.length > 20]).toEqual([rows.length, true]);
    expect(await tab.texts('#chart .place')).toEqual(rows.map(({ rank }: any) => String(rank ?? '–')));
    for (const [at, { name, title, views }] of rows.entries()) {
      expect(shown[at]!.join('|')).toContain(title ?? name);
      if (views !== null)
        expect(shown[at]!.map((cell) => cell.replace(/[^\d,]/g, ''))).toContain(views.toLocaleString('en-US'));
    }
    expect(await tab.page.evaluate(() => getComputedStyle(document.querySelector('table')!).borderCollapse)).toBe(
      'collapse',
    );
    expect(tab.faults).toEqual([]);
  });

  test('an act’s page has the chart’s gain, and a way to its latest MV', async () => {
    const { views, rank, artist } = (await box.json(['chart'])).rows.find((row: any) => row.name.includes('HACHI'));
    const { title } = await box.json(['release', '--artist', artist]);
    const root = pathToFileURL(box.path('site')).href;
    const tab = await openTab(browser, root, { javaScriptEnabled: false, viewport: { width: 360, height: 740 } });
    await tab.page.goto(`${root}/index.html`);
    await tab.page.click('td a:text-is("HACHI")');
    expect(await tab.text('#summary')).toContain(`${views.toLocaleString('en-US')}number ${rank} on the chart`);
    expect(await tab.page.locator('#top-videos td:text-matches("^2026-")').first().isVisible()).toBe(true);
    await tab.page.click('#latest a');
    expect(await tab.text('#summary h2')).toBe(title);
  });
});

describe('in Korean', () => {
  const box = sandbox();
  const root = ['--root', 'pipeline-demo'];
  /** Names, titles and the names of models are data, in whatever language. */
  let data: string[];
  beforeAll(async () => {
    await box.json(['demo', 'kpop']);
    const sql =
      'SELECT DISTINCT unnest([title, channel_title]) AS text FROM videos UNION SELECT unnest([name, label]) FROM acts';
    const texts: string[] = (await box.json(['query', sql, ...root])).rows.flatMap((row: any) => row.text ?? []);
    const named = box.read('pipeline-demo/artifacts/forecast.json').matchAll(/"(?:model|rule|name)": ?"([\w-]+)"/g);
    const rules = [...named].map(([, name]) => name!);
    data = [...texts, ...rules]
      .flatMap((text) => [text, ...text.split(/ (?=\S*[가-힣])/)])
      .sort((a, b) => b.length - a.length);
  });

  /** Two English words in a row, or a common one by itself, in anything that is seen or read out. */
  async function englishOn(page: Page): Promise<string[]> {
    const texts = await page.evaluate(() => {
      for (const code of document.querySelectorAll('code, pre, noscript, style, script, #language')) code.remove();
      for (const entry of document.querySelectorAll('nav p:last-of-type ~ a')) entry.remove();
      const walker = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
      const texts: string[] = [];
      while (walker.nextNode()) texts.push(walker.currentNode.textContent!);
      for (const element of document.querySelectorAll(
        '[title], [placeholder], [aria-label]:not(svg *), meta[name=description]',
      ))
        texts.push(
          ...['title', 'placeholder', 'aria-label', 'content'].flatMap((name) => element.getAttribute(name) ?? []),
        );
      return texts;
    });
    const english =
      /\b[A-Za-z]{2,} [a-z]{2,}\b|\b(views?|days?|hours?|tier|none|new|yes|no|rows?|jan|feb|mar|oct|nov|dec)\b|\d[KMB]\b/;
    const withoutData = (text: string) => data.reduce((rest, known) => rest.replaceAll(known, '·'), text);
    const isEnglish = (text: string) => english.test(text.replace(/\b[A-Z](?=[a-z])/g, (first) => first.toLowerCase()));
    return [...new Set(texts)].filter((text) => isEnglish(text) && isEnglish(withoutData(text)));
  }

  async function englishAt(origin: string, paths: string[], lake: Sandbox = box) {
    const tab = await openTab(browser, origin, { locale: 'ko-KR' });
    const found: Record<string, string[]> = {};
    for (const path of paths) {
      await tab.visit(path);
      expect(await tab.page.getAttribute('html', 'lang'), `${path} in ${lake.dir}`).toBe('ko');
      const sentences = await englishOn(tab.page);
      if (sentences.length > 0) found[path] = sentences;
    }
    expect(tab.faults).toEqual([]);
    return found;
  }

  const paths =
    '/ /?of=videos&period=week /surges /releases /forecast /artist /compare /video /ranking /trends /models /simulator /bloom'.split(
      ' ',
    );

  test('no page of the dashboard has an English sentence, with data or without', async () => {
    const [{ id }] = (
      await box.json([
        'query',
        "SELECT arg_max(video_id, published_at) AS id FROM videos WHERE kind = 'mv' AND is_official",
        ...root,
      ])
    ).rows;
    const [full, empty] = await Promise.all([serveDashboard(box, root), serveDashboard(box)]);
    const asked = [
      `/video?id=${id}`,
      `/bloom?id=${id}`,
      '/video?id=MV',
      '/artist?name=없는이름',
      '/artist?name=소녀시대',
      '/?type=coed&kind=cover',
    ];
    const found = { full: await englishAt(full.url, [...paths, ...asked]), empty: await englishAt(empty.url, paths) };
    await Promise.all([full.stop(), empty.stop()]);
    expect(found).toEqual({ full: {}, empty: {} });
  });

  test('nor has the report, or any kind of page of the site', async () => {
    const lastWeek = new Date(Date.now() - 9 * 86_400_000).toISOString().slice(0, 10);
    await box.json(['site', '--out', 'site', '--lang', 'ko', '--archive-from', lastWeek, ...root]);
    await box.json(['report', '--out', 'site/report.html', '--lang', 'ko', ...root]);
    const all = pagesIn(box.path('site'));
    const some = ['acts/', 'videos/', 'charts/', 'archive/'].flatMap((folder) =>
      all.filter((name) => name.startsWith(folder)).slice(0, 5),
    );
    expect(
      await englishAt(`${pathToFileURL(box.path('site')).href}/`, [
        ...all.filter((name) => !name.includes('/')),
        ...some,
      ]),
    ).toEqual({});
  });
});
