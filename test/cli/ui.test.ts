import { existsSync, readdirSync, statSync } from 'node:fs';
import { request, type RequestOptions } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { type Dashboard, markup, serveDashboard } from '../support/dashboard.ts';

// The tests follow one server, in order, while its lake fills.
const box = sandbox();
let dashboard: Dashboard;
beforeAll(async () => void (dashboard = await serveDashboard(box)));
afterAll(() => dashboard.stop());

const endpoints =
  'status overview chart surges bloom ranking releases artist compare simulator models video review parts bicycle metrics'.split(
    ' ',
  );

async function api(path: string, status = 200): Promise<any> {
  const response = await fetch(`${dashboard.url}api/${path}`);
  const body = await response.json();
  expect(response.status, `${path}: ${JSON.stringify(body)}`).toBe(status);
  return body;
}

/** `fetch` would tidy the path and set the Host header itself. */
const statusOf = (options: RequestOptions) =>
  new Promise((resolve, reject) => {
    request(dashboard.url, options, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end();
  });

const listing = () =>
  readdirSync(box.dir, { recursive: true, encoding: 'utf8' }).map((name) => [
    name,
    statSync(join(box.dir, name)).mtimeMs,
  ]);

function sighting(video_id: string, text: string, day: number, view_count: number) {
  const ts = Date.UTC(2026, 0, day, 12);
  return { video_id, text, ts, fetched_at: ts, view_count, author_id: `channel-${video_id}` };
}

test('an empty lake is served from 127.0.0.1, and stays empty', async () => {
  expect(dashboard.url).toBe(`http://127.0.0.1:${dashboard.port}/`);
  const page = await fetch(dashboard.url);
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
  expect(await page.text()).toContain('<script src="/app.js"');
  expect(await (await fetch(`${dashboard.url}app.js`)).text()).toContain('Skip to the content');

  const [status, overview] = await Promise.all(endpoints.map((name) => api(name)));
  expect(status.generated).toBe(false);
  expect(overview).toMatchObject({ forecast: null, ranking: { as_of: null, artists: [] } });

  const report = await box.run(['report']);
  expect(report).toMatchObject({ code: 1, stderr: expect.stringContaining('Run `pipeline run` first') });
  expect(listing()).toEqual([]);
});

test('refuses other hosts, writes, files and malformed filters', async () => {
  expect(await statusOf({ headers: { host: `localhost:${dashboard.port}` } })).toBe(200);
  expect(await statusOf({ headers: { host: `other.example:${dashboard.port}` }, path: '/api/ranking' })).toBe(403);
  expect(await statusOf({ method: 'POST', path: '/api/ranking' })).toBe(405);
  for (const path of [
    '/../package.json',
    '/data/gold/features.csv',
    '/api/constructor',
    '//',
    '/%',
    '/api/query?sql=1',
  ]) {
    expect(await statusOf({ path }), path).toBe(404);
  }
  expect(await statusOf({ path: '/artist/?name=a' })).toBe(308);
  expect(await api('bicycle?hour=24', 400)).toEqual({ error: 'hour must be a whole number from 0 to 23.' });
  expect(await api('metrics?date=2026-02-30', 400)).toEqual({ error: 'date must be a day, written YYYY-MM-DD.' });
});

test('a busy port is one clear line', async () => {
  const { code, stdout, stderr } = await box.run(['ui', '--port', String(dashboard.port)]);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(new RegExp(`^.*Port ${dashboard.port} on 127.0.0.1 is already in use.*another --port\\.\\n$`));
});

test('sees each new commit, also under overlapping requests, and writes nothing', async () => {
  const totals = async () => (await api('ranking')).artists.map((row: any) => [row.artist, row.total_engagement]);
  const first = [sighting('aaaaaaaaaaa', `aespa ${markup}`, 1, 700), sighting('bbbbbbbbbbb', 'NewJeans MV', 2, 500)];
  await box.json(['run', '--from', box.write('first.ndjson', ndjson(first))]);
  expect(await totals()).toEqual([
    ['AESPA', 700],
    ['NEWJEANS', 500],
  ]);
  const { stamp } = await api('status');
  expect((await api('artist?name=NEWJEANS')).artist.videos).toHaveLength(1);

  const second = [sighting('ccccccccccc', 'NewJeans &amp; friends', 4, 900), sighting('ddddddddddd', 'Cooking', 4, 5)];
  let isWriting = true;
  const writing = box
    .json(['run', '--from', box.write('second.ndjson', ndjson(second))])
    .finally(() => (isWriting = false));
  for (let round = 0; isWriting && round < 5; round++) await Promise.all(endpoints.map((name) => api(name)));
  await writing;

  const before = listing();
  expect(await totals()).toEqual([
    ['NEWJEANS', 1400],
    ['AESPA', 700],
  ]);
  expect((await api('status')).stamp).not.toBe(stamp);
  const [{ artist }, { artists, unknown }, seen, unseen] = await Promise.all([
    api('artist?name=뉴진스&days=4'),
    api(`compare?name=aespa&name=NEWJEANS&name=${encodeURIComponent("x' OR '1'='1")}`),
    api('video?id=https://youtu.be/aaaaaaaaaaa'),
    api(`video?id=${encodeURIComponent("' OR true --")}`),
  ]);
  // One count, read at publication, measures no time.
  expect(artist.daily.map((day: any) => day.engagement)).toEqual([null, null, null, null]);
  expect(artist.tiers.map(({ day, tier }: any) => [day, tier])).toEqual([
    ['2026-01-02', 4],
    ['2026-01-04', 1],
  ]);
  expect(artist.videos.map((video: any) => video.title)).toEqual(['NewJeans & friends', 'NewJeans MV']);
  // Each sighting lies in the twelve one-hour windows that start five minutes apart.
  expect(artist.windows.rows.map((row: any) => row.engagement)).toEqual(
    [500, 900].flatMap((gain) => Array(12).fill(gain)),
  );
  expect([artists.map((row: any) => row.rank), unknown]).toEqual([[2, 1], ["x' OR '1'='1"]]);
  expect(seen.check).toMatchObject({ maybe_seen: true, taken_recently: true, sightings: 1, title: `aespa ${markup}` });
  expect(unseen).toMatchObject({ check: { maybe_seen: false, sightings: 0 }, filter: { count: 4, is_stale: false } });
  expect(listing()).toEqual(before);
});

test('the report is one file that needs no script and no network', async () => {
  const written = await box.json(['report', '--out', 'mail/week.html']);
  expect(written).toMatchObject({ as_of: '2026-01-04', artists: 2, forecast: true, generated_data: false });
  const html = box.read('mail/week.html');
  expect(html).toMatch(/^<!doctype html>/i);
  expect(html).toMatch(/Too few acts for tiers.*NewJeans 뉴진스.*1\.4K.*aespa 에스파.*700/s);
  expect(html).toContain('No act is being measured');
  expect(html).not.toMatch(/<script|<link|<button|\b(src|href)=|url\(|@import/);
  expect(existsSync(box.path('report.html'))).toBe(false);
});

test('damaged artifacts leave the ranking in place, and say what to run', async () => {
  box.write('artifacts/forecast.json', '{');
  box.write('artifacts/bronze_bloom.bin', 'x');
  const { forecast_problem, ranking } = await api('overview');
  expect(forecast_problem).toContain('Run `pipeline train`');
  expect(ranking.artists).toHaveLength(2);
  expect(await api('video?id=bbbbbbbbbbb')).toMatchObject({
    filter: 'corrupt',
    check: { maybe_seen: null, sightings: 1 },
  });
});

test('stops cleanly on SIGTERM, having printed one JSON object', async () => {
  const { code, stdout } = await dashboard.stop();
  expect(code).toBe(0);
  expect(JSON.parse(stdout).port).toBe(dashboard.port);
});
