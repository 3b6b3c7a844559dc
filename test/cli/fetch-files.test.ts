import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { landedRows } from '../support/landing.ts';
import { playlistItem, searchResult, videoResource } from '../support/youtube.ts';

const published = Date.UTC(2026, 0, 5, 9);
const video = (id: string) => ({ id, title: `It's ${id}`, channelId: 'UCone', publishedAt: '2026-01-05T09:00:00Z' });

test('imports exports, landing files and saved replies, and keeps the bad rows', async () => {
  const lake = sandbox();
  lake.write(
    'in/a.csv',
    [
      'video_id,title,publishedAt,channelId,channelTitle,trending_date,view_count,likes,comment_count',
      '-0012,"뉴진스, ""Ditto""",2026-01-05T09:00:00Z,UCone,One,2026-01-07T00:00:00Z,"5,000,000,000",,3',
      '#NAME?,lost,2026-01-05T09:00:00Z,UCone,One,2026-01-07T00:00:00Z,1,1,1',
      'negative,bad,2026-01-05T09:00:00Z,UCone,One,2026-01-07T00:00:00Z,-4,1,1',
      'huge,bad,2026-01-05T09:00:00Z,UCone,One,2026-01-07T00:00:00Z,1,900000000000000,1',
    ].join('\r\n'),
  );
  const original = {
    post_id: 'search1_old',
    text: 'Old',
    lang: 'ko',
    ts: published,
    author_id: 'UCtwo',
    video_id: 'old',
    source: 'yt',
  };
  lake.write('in/b.json', ndjson([original]));
  const channel = {
    id: { kind: 'youtube#channel', channelId: 'UCone' },
    snippet: { publishedAt: '2020-01-01T00:00:00Z' },
  };
  const reply = (items: object[]) => JSON.stringify({ kind: 'youtube#listResponse', items }, null, 2);
  lake.write('in/c.json', reply([searchResult(video('found')), channel]));
  lake.write('in/d.json', reply([videoResource({ ...video('counted'), statistics: { viewCount: '12' } })]));
  lake.write('in/e.json', reply([playlistItem(video('listed')), playlistItem({ ...video('private'), isGone: true })]));

  expect(await lake.json(['fetch', '--from', 'in'])).toMatchObject({ landed: 5, rejected: 5, quota: null });
  expect(landedRows(lake)).toMatchObject([
    {
      ...{ video_id: '-0012', text: '뉴진스, "Ditto"', ts: published, author_id: 'UCone', channel_title: 'One' },
      ...{ fetched_at: Date.UTC(2026, 0, 7), view_count: 5e9, like_count: null, comment_count: 3, source: 'yt' },
    },
    { ...original, fetched_at: published, view_count: null },
    { video_id: 'found', text: "It's found", ts: published },
    { video_id: 'counted', view_count: 12 },
    { video_id: 'listed', author_id: 'UCone' },
  ]);
  const rejects = await lake.query("SELECT line, reason FROM rejects WHERE source LIKE '%a.csv' ORDER BY line");
  expect(rejects).toEqual([
    { line: 3, reason: expect.stringContaining('spreadsheet') },
    { line: 4, reason: expect.stringContaining('view_count') },
    { line: 5, reason: expect.stringContaining('like_count') },
  ]);
});

test('writes nothing for --strict with a bad row, a saved error, a dry run or wrong usage', async () => {
  const lake = sandbox();
  lake.write('rows.json', ndjson([{ video_id: 'a', ts: published }, { video_id: 'b' }]));
  lake.write('error.json', JSON.stringify({ error: { code: 403, errors: [{ reason: 'quotaExceeded' }] } }));
  const runs = await Promise.all([
    lake.run(['fetch', '--from', 'rows.json', '--strict']),
    lake.run(['fetch', '--from', 'error.json']),
    lake.run(['fetch', '--from', 'rows.json', '--dry-run']),
    lake.run(['fetch']),
    lake.run(['fetch', '--query', 'a', '--published-after', '2026-02-30', '--dry-run']),
    lake.run(['run', '--dry-run']),
  ]);
  expect(runs.map(({ code }) => code)).toEqual([1, 1, 0, 2, 2, 2]);
  expect(runs[1]!.stderr).toMatch(/error\.json.*quotaExceeded/);
  expect(runs[2]!.stderr).toContain('no row has a title');
  expect(existsSync(lake.path('data'))).toBe(false);
});

test('saves a repeatable sample beside all rows, and racing fetches overwrite nothing', async () => {
  const rows = ndjson(Array.from({ length: 500 }, (_, at) => ({ video_id: `v${at}`, ts: published })));
  const ids = (landed: any[]) => landed.map((row) => row.video_id);
  const args = ['fetch', '--from', '-', '--reservoir-k', '10', '--seed', '7'];
  const [lake, sampled] = [sandbox({ PIPELINE_NOW: '2026-02-01' }), sandbox()];
  await Promise.all([
    lake.json(args, { input: rows }),
    lake.json(args, { input: rows }),
    sampled.json([...args, '--sample-only'], { input: rows }),
  ]);
  expect(readdirSync(lake.path('data/landing')).filter((name) => name.startsWith('events_'))).toHaveLength(2);
  expect(landedRows(lake)).toHaveLength(1000);
  const sample = ids(landedRows(sampled));
  expect(new Set(sample).size).toBe(10);
  expect(ids(landedRows(lake, 'data/landing/samples'))).toEqual([...sample, ...sample]);
});

test.skipIf(!realData)('accounts for every row of the real exports and replies', async () => {
  const lake = sandbox();
  const from = (...paths: string[]) =>
    lake.json(['fetch', '--from', ...paths.map((path) => join(realData!, 'youtube', path))]);
  expect(await from('trending')).toMatchObject({ landed: 8645, rejected: 0 });
  expect(new Set(landedRows(lake).map((row) => row.video_id)).size).toBe(5152);
  const replies = await from('events_1766892339.json', 'api/search*.json', 'api/videos*.json', 'api/playlist*.json');
  expect(replies.landed + replies.rejected).toBe(49 + 75 + 13 + 13);
});

test("the original tool's folder imports without its markers, and mock rows never share a lake with real ones", async () => {
  const [real, mock] = [sandbox(), sandbox()];
  real.write(
    'old/events_1767600000.json',
    ndjson([{ post_id: 'search0_a', text: 'BTS', ts: published, video_id: 'a' }]),
  );
  real.write('old/_markers/2026-01-05_abc.json', JSON.stringify({ query: 'BTS', ts: 1767600000, items: 1 }, null, 2));
  const [imported, generated] = await Promise.all([
    real.json(['fetch', '--from', 'old', '--no-mock']),
    mock.json(['run', '--mock', '--query', 'NewJeans', '--max-items', '3']),
  ]);
  expect(imported).toMatchObject({ imported: { files: 1, rows: 1 }, rejected: 0, mock: false });
  expect(generated).toMatchObject({ fetch: { mock: true, landed: 3 }, gold: { ranking: [{ artist: 'NEWJEANS' }] } });
  expect(landedRows(mock)).toMatchObject(Array(3).fill({ source: 'mock', text: expect.stringContaining('mock') }));

  const refused = await Promise.all([real.run(['fetch', '--mock']), mock.run(['fetch', '--from', real.path('old')])]);
  expect(refused).toMatchObject(Array(2).fill({ code: 1, stderr: expect.stringContaining('another --root') }));
  expect([landedRows(real).length, landedRows(mock).length]).toEqual([1, 3]);
});
