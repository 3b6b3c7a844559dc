import { symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { timesInName } from '../../src/input/columns/file-time.ts';
import { globPattern } from '../../src/input/locate.ts';
import { readMessages } from '../../src/input/messages.ts';
import { describeNote, summariseReading } from '../../src/input/notes.ts';
import { readAge, subtractAge } from '../../src/input/values/dates.ts';
import { countOnPage, dateInSentence, durationOnPage } from '../../src/input/values/pages.ts';
import { readSightings } from '../../src/pipelines/kpop/import/read.ts';
import { landingSpec } from '../../src/pipelines/kpop/landing/landing.ts';
import { idInUrl } from '../../src/pipelines/kpop/landing/video-ids.ts';
import type { ImportOptions } from '../../src/pipelines/kpop/import/flags.ts';
import { ratingOnPage } from '../../src/pipelines/review/read/ratings.ts';
import { ndjson } from '../support/cli.ts';
import { contentOf, inputBench } from '../support/input.ts';

const { box, context: bench } = inputBench();
const context = { ...bench, now: () => Date.UTC(2025, 5, 1) };
const [A, B] = ['aaaaaaaaaa1', 'b-bbbbbbbb2'];
const day = (ms: number | null) => (ms === null ? null : new Date(ms).toISOString().slice(5, 10));

let folders = 0;
/** Each row as `id published fetched views`, with days of 2025. */
async function read(files: Record<string, string | object>, options: ImportOptions = {}) {
  const folder = `in${folders++}`;
  for (const [name, content] of Object.entries(files)) {
    const path = box.write(
      `${folder}/${name}`,
      typeof content === 'string' ? content : JSON.stringify(content, null, 1),
    );
    utimesSync(path, new Date('2025-05-05'), new Date('2025-05-05'));
  }
  const input = await readSightings(context, [box.path(folder)], options);
  const { rows, rejects } = await contentOf(context, input);
  return {
    rows,
    brief: rows.map((row) => `${row.video_id[0]} ${day(row.ts)} ${day(row.fetched_at)} ${row.view_count}`),
    reasons: rejects.map(({ reason }) => reason),
    notes: summariseReading([input]).notes.map(describeNote).join('\n'),
  };
}

describe('one series in many shapes', () => {
  const series = ['a 01-10 03-07 1000', 'a 01-10 03-14 1400'];
  const video = { title: 'aespa MV', uploaded: '2025-01-10' };
  const points = [
    { on: '2025-03-07', plays: 1000 },
    { on: '2025-03-14', plays: 1400 },
  ];
  test.each<[string, Record<string, string | object>]>([
    [
      'no known name',
      {
        'a.csv': `k,song,d1,d2,Total Plays\nyoutu.be/${A},aespa MV,2025-03-07,2025-01-10,1000\nyoutu.be/${A},aespa MV,2025-03-14,2025-01-10,1400`,
      },
    ],
    [
      'a row number as id, and two spellings of the time',
      {
        'a.csv': `id,link,title,published,day,at,views,views_gained\n1,youtu.be/${A},aespa MV,2025-01-10,2025-03-08,1741384800,1000,5\n2,youtu.be/${A},aespa MV,2025-01-10,2025-03-15,1741989600,1400,400`,
      },
    ],
    [
      'ts for the fetch time',
      {
        'a.csv': `ts,id,title,published_at,views\n2025-03-07,${A},aespa MV,2025-01-10,1.000E+03\n2025-03-14,${A},aespa MV,2025-01-10,1400`,
      },
    ],
    ['days as serial numbers', { 'a.csv': `id,title,published,45723,45730\n${A},aespa MV,45667,1000,1400` }],
    [
      'dt= folders',
      Object.fromEntries(
        points.map(({ on, plays }) => [
          `dt=${on}/part-0.csv`,
          `id,title,published,views\n${A},aespa MV,2025-01-10,${plays}`,
        ]),
      ),
    ],
    [
      'a time on the wrapper',
      Object.fromEntries(
        points.map(({ on, plays }, at) => [
          `${at}.json`,
          { generated: on, title: 'My list', data: { videos: [{ vid: A, ...video, stats: { views: plays } }] } },
        ]),
      ),
    ],
    ['a list of readings in each video', { 'a.json': [{ id: A, ...video, history: points }] }],
    [
      'objects keyed by id and by day',
      { 'a.json': { [A]: { ...video, records: { '2025-03-07': { views: 1000 }, '2025-03-14': { views: 1400 } } } } },
    ],
    ['a key per day', { 'a.ndjson': ndjson([{ id: A, ...video, views: { '2025-03-07': 1000, '2025-03-14': 1400 } }]) }],
    [
      'labelled columns per day',
      {
        'a.csv': `id,title,published,views_20250307,likes_20250307,views_20250314,rank_20250314\n${A},aespa MV,2025-01-10,1000,3,1400,1`,
      },
    ],
    ['days in US order', { 'a.csv': `id,title,published,3/7/2025,3/14/2025\n${A},aespa MV,2025-01-10,1000,1400` }],
    [
      'saved replies with a time added',
      {
        'a.ndjson': ndjson(
          points.map(({ on, plays }) => ({
            saved: on,
            items: [
              {
                id: A,
                snippet: { title: 'aespa MV', publishedAt: '2025-01-10' },
                statistics: { viewCount: `${plays}` },
              },
            ],
          })),
        ),
      },
    ],
  ])('%s', async (_name, files) => {
    const { brief, rows, notes } = await read(files);
    expect([brief, rows[0]!.text]).toEqual([series, 'aespa MV']);
    expect(notes).toContain('fetched_at');
  });

  test('Parquet with nested columns', async () => {
    await context.local
      .native(`COPY (SELECT '${A}' AS vid, {title: 'aespa MV', views: 1000} AS info, DATE '2025-03-07' AS polled)
      TO '${box.path('nested.parquet')}'`);
    const { rows } = await contentOf(context, await readSightings(context, [box.path('nested.parquet')], {}));
    expect(rows).toMatchObject([{ video_id: A, text: 'aespa MV', view_count: 1000, fetched_at: Date.UTC(2025, 2, 7) }]);
  });
});

test('videos keyed by id, each with its URL and a list of readings', async () => {
  const entry = (id: string, views: number) => ({
    published: '2025-01-10',
    url: `https://youtu.be/${id}`,
    snapshots: [{ timestamp: '2025-03-07', views }],
  });
  const { brief } = await read({ 'a.json': { [A]: entry(A, 1000), [B]: entry(B, 7) } });
  expect(brief).toEqual(['a 01-10 03-07 1000', 'b 01-10 03-07 7']);
});

test('a header without a name for the row numbers is not mistaken for a title', async () => {
  const file = `enlace,vistas\n1,youtu.be/${A},1000\n2,youtu.be/${B},7`;
  await expect(read({ 'a.csv': file })).rejects.toThrow('line 2: 3 cells where the header has 2');
});

test('a dangling link in a folder is skipped, unless it is named like data', async () => {
  box.write('links/a.csv', `id,published,views\n${A},2025-01-10,1000`);
  symlinkSync('gone', box.path('links/README.md'));
  expect((await readSightings(context, [box.path('links')], {})).rowCount).toBe(1);
  symlinkSync('gone', box.path('links/b.csv'));
  await expect(readSightings(context, [box.path('links')], {})).rejects.toThrow('b.csv: a link to a file that is gone');
});

test("a scraper's objects, a playlist from yt-dlp, and a list of titles beside the counts", async () => {
  const scraped = {
    id: A,
    title: 'T',
    publishedTime: 'Streamed 2 weeks ago',
    duration: '3:21',
    viewCount: { text: '1,234 views', short: '1.2K views' },
    channel: { name: 'One', id: 'UCone' },
  };
  const found = await read({ 'search.json': { result: [scraped] } });
  expect(found.brief).toEqual(['a 04-21 05-05 1234']);
  expect(found.rows).toMatchObject([{ channel_title: 'One', author_id: 'UCone', duration_seconds: 201 }]);
  expect(found.notes).toContain('when the file was last saved');

  const entries = [{ _type: 'url', id: A, title: 'T', timestamp: null, view_count: 7, duration: 201.5 }];
  const playlist = { _type: 'playlist', id: 'PLabc', title: 'List', view_count: 99, epoch: 1741316400, entries };
  expect((await read({ 'list.json': playlist })).brief).toEqual(['a null 03-07 7']);

  const titles = { 'titles.csv': `video_id,title\n${A},T\n${B},U` };
  const both = await read({
    'counts.csv': `video_id,fetched_at,views\n${A},2025-03-07,1\n${A},2025-03-14,2`,
    ...titles,
  });
  expect(both.brief.slice(2)).toEqual(['a null 03-07 null', 'b null 03-07 null']);
  await expect(read(titles)).rejects.toThrow('import it together with');
});

test('a file that could mean two things is refused, and a flag settles it', async () => {
  const twoTimes = { 'a.csv': `id,title,published,t1,t2,views\n${A},T,2025-01-10,2025-03-07,2025-04-01,5` };
  await expect(read(twoTimes)).rejects.toThrow('fetched_at could be "t1" or "t2"');
  expect((await read(twoTimes, { map: { fetched_at: 't2' } })).brief).toEqual(['a 01-10 04-01 5']);
  expect((await read(twoTimes, { fetchedAt: Date.UTC(2025, 1, 2) })).brief).toEqual(['a 01-10 02-02 5']);
  await expect(read({ 'a.csv': `id,published,views_a,views_b\n${A},2025-01-10,1,2` })).rejects.toThrow(
    'view_count could be',
  );
  await expect(read({ 'stats 03-04-2025.csv': `id,published,views\n${A},2025-01-10,1` })).rejects.toThrow(
    '--date-order',
  );

  const perDay = [0, 90, 50, 60, 30, 20].map((views, at) => `2025-03-0${at + 1},${A},T,2025-03-02,${views}`);
  const chart = {
    'Chart data.csv': [
      'Date,Content,Video title,Video publish time,Views',
      `2025-01-01,${A},T,2025-03-02,0`,
      ...perDay,
    ].join('\n'),
  };
  await expect(read(chart)).rejects.toThrow('--counts daily');
  expect((await read(chart, { counts: 'daily' })).rows.map((row) => row.view_count)).toEqual([
    0, 0, 90, 140, 200, 230, 250,
  ]);
});

test('a result that contradicts its input is never silent', async () => {
  const header = 'id,title,published';
  const undated = await read({ 'since_2020-01-01.csv': `${header},views\n${A},T,2025-01-10,1\n${A},T,2025-01-10,9` });
  expect(undated.brief).toEqual(['a 01-10 01-10 1', 'a 01-10 01-10 9']);
  expect(undated.notes).toMatch(/differing counts with no fetch time.*1 and 9 views/);
  const uncounted = await read({ 'a.csv': `${header},n\n${A},T,2025-01-10,500` });
  expect(uncounted.notes).toMatch(/no counts.*"n" were not used.*--map view_count=n/);
  const early = await read({ 'a.csv': `${header},fetched_at,views\n${A},T,2025-03-10,2025-01-01,5` });
  expect(early.notes).toContain('fetched before their video was published');
});

test('a time more than a day ahead is a reject, in files and messages; a premiere is not', async () => {
  const rows = [
    { video_id: A, ts: '2025-01-10', fetched_at: '2025-06-02T00:00:00Z' },
    { video_id: A, ts: '2025-01-10', fetched_at: '2025-06-02T00:00:01Z' },
    { video_id: A, ts: '2062-01-10' },
    { video_id: B, ts: '2025-07-01', fetched_at: '2025-05-30' },
  ];
  const reasons = ['fetched_at', 'ts'].map((field) => `${field} is more than a day ahead of the clock`);
  expect(await read({ 'a.ndjson': ndjson(rows) })).toMatchObject({
    brief: ['a 01-10 06-02 null', 'b 07-01 05-30 null'],
    reasons,
  });
  const messages = rows.map((row, line) => ({ source: 't/0', line, value: Buffer.from(JSON.stringify(row)) }));
  const { rejects } = await contentOf(context, await readMessages(context, messages, landingSpec));
  expect(rejects.map(({ reason }) => reason)).toEqual(reasons);
});

test('--map takes paths in messages too, none for a field, and a column from its usual field', async () => {
  const value = Buffer.from(JSON.stringify({ v: [{ Id: A }], ts: '2025-03-07', views: 5 }));
  const map = { video_id: 'v[0].id', fetched_at: 'ts', view_count: '' };
  const { rows } = await contentOf(
    context,
    await readMessages(context, [{ source: 't/0', line: 0, value }], landingSpec, { map }),
  );
  expect(rows).toMatchObject([{ video_id: A, ts: null, fetched_at: Date.UTC(2025, 2, 7), view_count: null }]);
});

test('values as pages show them', () => {
  const all = (respell: (text: string) => unknown, cases: Record<string, unknown>) =>
    expect(Object.keys(cases).map((text) => [text, (respell(text) as any)?.text ?? respell(text)])).toEqual(
      Object.entries(cases),
    );
  all(countOnPage, {
    '조회수 3.4억회': '340000000',
    '1,5 M views': '1500000',
    '12万 回視聴': '120000',
    'No views': '0',
    '조회수 없음': '0',
    'Comments are turned off': '',
    many: undefined,
  });
  all(durationOnPage, {
    PT3M21S: '201',
    '3:21': '201',
    '1:03:21': '3801',
    '0 days 00:03:21': '201',
    '3분 21초': '201',
    P0D: '',
    soon: undefined,
  });
  all(dateInSentence, {
    'Premiered Mar 10, 2025': 'mar 10, 2025',
    '2024년 3월 14일에 대한민국에서 리뷰함': '2024년 3월 14일',
    'from 2024-01-01 to 2024-02-01': undefined,
    '2025-02-30': undefined,
  });
  all(ratingOnPage, {
    '10점 만점에 8점': '4',
    '4,0 von 5 Sternen': '4',
    '5つ星のうち3.0': '3',
    '★★★½': '3.5',
    'Rated 4 out of 5 stars': '4',
    'Four stars': '4',
    최고: '5',
    '7/5': undefined,
    '1/2/2024': undefined,
    good: undefined,
  });
  all(idInUrl, {
    [`https://m.youtube.com/watch?feature=share&v=${A}#t=3`]: A,
    [`https://www.youtube-nocookie.com/embed/${B}`]: B,
    [`https://youtube.com/live/${A}?si=x`]: A,
    [`https://example.com/v/${A}`]: undefined,
    'https://youtube.com/@aespa': undefined,
  });
  all((text) => day(subtractAge(Date.UTC(2025, 2, 31, 12), readAge(text)!)), {
    '1개월 전': '02-28',
    'an hour ago': '03-31',
    '13시간 전': '03-30',
    '일주일 전': '03-24',
    어제: '03-30',
  });
});

test("a time in a file's name or folder", () => {
  const times = (name: string) =>
    timesInName(name, { epochs: true }).map((ms) => new Date(ms).toISOString().slice(0, 19));
  const names = {
    'kr_2025-01-01_2025-03-07.csv': ['2025-03-07T00:00:00'],
    'x/20240513080500.json': ['2024-05-13T08:05:00'],
    '2024-05-13T08-05-09Z.json': ['2024-05-13T08:05:09'],
    'dt=2024-05-13/hr=08/part-00000.csv': ['2024-05-13T08:00:00'],
    'year=2024/month=5/day=3/a.csv': ['2024-05-03T00:00:00'],
    '2024-05-13/0805.json': ['2024-05-13T08:05:00'],
    'views 7 Mar 2025.csv': ['2025-03-07T00:00:00'],
    'status_1715558400.json': ['2024-05-13T00:00:00'],
    'project-2024-05-13/top2000_v20251399.csv': [],
  };
  expect(Object.keys(names).map(times)).toEqual(Object.values(names));
  expect(globPattern('exports\\*.csv', '\\')).toBe('exports/*.csv');
});
