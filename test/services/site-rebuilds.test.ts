import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { markup } from '../support/dashboard.ts';

// The tests follow one site, in order, while its lake grows.
const box = sandbox();
const title = `=aespa &amp;amp; </title>${markup}`;

/** Read at each midnight of January: aespa gains 1,000 views a day, and NewJeans 300. */
const readings = (...days: number[]) =>
  days.flatMap((day) => {
    const [ts, fetched_at] = [Date.UTC(2025, 0, 1), Date.UTC(2026, 0, day)];
    return [
      { video_id: '_a/../CON', text: title, ts, fetched_at, view_count: 50_000 + 1000 * day },
      { video_id: 'bbbbbbbbbbb', text: 'NewJeans MV', ts, fetched_at, view_count: 90_000 + 300 * day },
    ];
  });

const run = (...days: number[]) =>
  box.json(['run', '--from', box.write(`${days[0]}.ndjson`, ndjson(readings(...days)))]);
const archive = () => readdirSync(box.path('site/archive')).filter((name) => /^[\d-]+\.html$/.test(name));

test('a file in the way stops the first build before anything is written', async () => {
  expect(await box.run(['site'])).toMatchObject({ code: 1, stderr: expect.stringContaining('pipeline run') });
  await run(1, 2, 3, 4, 5, 6);
  box.write('site/index.html', 'mine');
  expect(await box.run(['site'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('index.html is in the way'),
  });
  expect([readdirSync(box.path('site')), box.read('site/index.html')]).toEqual([['index.html'], 'mine']);
  rmSync(box.path('site/index.html'));
});

test('the first build has the figures, keeps titles as text, and names the policy', async () => {
  box.write('site/CNAME', 'chart.example');
  mkdirSync(box.path('site/archive'));
  box.write('site/archive/notes.txt', 'mine');
  const { stdout } = await box.run(['site']);
  expect(stdout).toContain('Developer Policies');
  expect(archive()).toEqual([1, 2, 3, 4, 5].map((day) => `2026-01-0${day}.html`));
  expect(box.read('site/index.html')).toMatch(
    /aespa 에스파.*1,000.*NewJeans 뉴진스.*300.*up to 2026-01-06 00:00 \(UTC\)/s,
  );

  const videos = readdirSync(box.path('site/videos')).filter((name) => name.endsWith('.html'));
  expect(videos).toEqual([expect.stringMatching(/^acon-\w+\.html$/), 'bbbbbbbbbbb.html']);
  for (const file of ['index.html', 'acts/aespa.html', `videos/${videos[0]}`]) {
    const html = box.read(`site/${file}`).replace(/"[^"]*"/g, '');
    expect([/<(img|b|script)\b/.test(html), html.match(/<\/title>/g)!.length], file).toEqual([false, 1]);
  }
  expect(box.read('site/acts/aespa.videos.csv')).toMatch(/^\ufefftitle,.*\n"'=aespa/);
});

test('the next day draws only what is new, and what was deleted', async () => {
  const written = statSync(box.path('site/archive/2026-01-02.html')).mtimeMs;
  rmSync(box.path('site/archive/2026-01-03.html'));
  await run(7);
  const { as_of, pages, drawn, notice } = await box.json(['site']);
  // Kept: both charts of the 1st, the 2nd and the week to the 4th, and the videos of the 3rd. Later ones link anew.
  expect({ as_of, kept: pages - drawn, notice }).toEqual({ as_of: '2026-01-06', kept: 7, notice: null });
  expect(statSync(box.path('site/archive/2026-01-02.html')).mtimeMs).toBe(written);
  expect(archive()).toHaveLength(6);
  expect(box.read('site/archive/2026-01-04.html')).toContain('href="2026-01-05.html"');
});

test('a correction reaches the archive', async () => {
  await box.json(['credit', 'bbbbbbbbbbb', 'ITZY']);
  await box.json(['site']);
  expect(box.read('site/archive/2026-01-02.html')).toMatch(/ITZY.*300/s);
  expect(box.read('site/archive/2026-01-02.html')).not.toContain('NewJeans 뉴진스');
});

test('retention takes old days out, and no file of the user’s', async () => {
  box.write('site/archive/2026-01-01.html', 'edited');
  await box.json(['maintain', '--retain', '3d'], { env: { PIPELINE_NOW: '2026-01-07T00:00:00Z' } });
  await box.json(['site']);
  expect(archive()).toEqual([1, 4, 5, 6].map((day) => `2026-01-0${day}.html`));
  expect(['CNAME', 'archive/notes.txt', 'archive/2026-01-01.html'].map((file) => box.read(`site/${file}`))).toEqual([
    'chart.example',
    'mine',
    'edited',
  ]);
  expect(existsSync(box.path('site/archive/2026-01-02.chart.csv'))).toBe(false);
  expect(box.read('site/acts/aespa.daily.csv')).not.toContain('2026-01-03');
});
