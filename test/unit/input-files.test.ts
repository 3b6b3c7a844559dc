import { readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createDuckDb } from '../../src/engine/duckdb/engine.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { locateFiles } from '../../src/input/locate.ts';
import { readInput } from '../../src/input/read.ts';
import type { InputSpec } from '../../src/input/spec.ts';
import { ndjson } from '../support/cli.ts';
import { inputBench, videoSpec } from '../support/input.ts';

const { box, context, read, locate } = inputBench();

const expected = [
  { id: '007', title: '똠방각하, "무대"', at: Date.UTC(2025, 8, 10, 1, 2, 3), views: 12300, score: 4.5 },
  { id: '-aB_9', title: 'two\nlines', at: Date.UTC(2025, 8, 30), views: 5, score: null },
];
const csv =
  'id,title,at,views,score\n007,"똠방각하, ""무대""",2025-09-10T01:02:03Z,12300,4.5\n-aB_9,"two\nlines",2025-09-30,5,\n';
const separated = (mark: string) => csv.replace(/,(?! )/g, mark);
const outsideQuotes = (end: string) => csv.replace(/\n(?!lines)/g, end);
const idsOf = ({ rows }: { rows: any[] }) => rows.map(({ id }) => id);

describe('the same data gives the same rows', () => {
  test.each<[string, string | Buffer]>([
    ['plain.csv', csv],
    ['bom.csv', `\ufeff${csv}`],
    ['utf16.txt', Buffer.from(`\ufeff${separated('\t')}`, 'utf16le')],
    ['utf16-unmarked.csv', iconv.encode(csv, 'utf16be')],
    ['cp949.csv', iconv.encode(csv, 'cp949')],
    ['decomposed.csv', csv.normalize('NFD')],
    ['semicolons.csv', separated(';').replace('4.5', '4,5').replace('12300', '12.300')],
    ['sep.csv', `sep=|\n${separated('|')}`],
    ['padded.csv', separated(', ')],
    ['crlf.csv', outsideQuotes('\r\n')],
    ['cr.csv', outsideQuotes('\r')],
    ['mixed-ends.csv', csv.replace('\n', '\r\n').trimEnd()],
    ['title.csv', `Weekly "top" report,,,,\n\n# exported today\n${csv},,,,\n\n`],
    ['title-other-end.csv', `Report\r\n${csv}`],
    ['stray-quote-in-header.csv', csv.replace('id,', '"id"!,')],
    ['blank-rows.csv', `Report\n\n${outsideQuotes('\n\n,,,,\n')}`],
    ['spaces-line.csv', outsideQuotes('\n   \n')],
    ['names.csv', csv.replace(/.*/, '영상번호, 제목 ,PublishedAt,View Count,SCORE')],
    ['spelled.csv', csv.replace('12300', '"12,300"').replace('2025-09-30', '2025년 9월 30일').replace(',5,', ',5.0,')],
    ["we[i]rd*?'$x@y(.csv", csv],
    ['offset.csv', csv.replace('01:02:03Z', '06:32:03+05:30')],
    ['packed.csv.gz', gzipSync(iconv.encode(csv, 'cp949'))],
    ['lines.ndjson', ndjson(expected)],
    ['strings.json', ndjson(expected.map((row) => ({ ...row, views: `${row.views}`, score: row.score ?? '' })))],
    ['bom.ndjson', `\ufeff${ndjson(expected).replaceAll('\n', '\r\n\r\n')}`],
    ['cr.ndjson', ndjson(expected).replaceAll('\n', '\r')],
    ['joined.ndjson', expected.map((row) => `\ufeff${JSON.stringify(row)}\n`).join('')],
    ['array.json', JSON.stringify(expected, null, 2)],
    ['trailing-comma.json', JSON.stringify(expected).replace(/]$/, ',]')],
    ['pretty.json', expected.map((row) => JSON.stringify(row, null, 2)).join('\n')],
    ['wrapped.json', JSON.stringify({ count: 2, data: expected })],
    ['no-extension', gzipSync(ndjson(expected))],
  ])('%s', async (name, content) => {
    const { rows, rejects } = await read({ [name]: content });
    expect({ rows, rejects }).toEqual({ rows: expected, rejects: [] });
  });

  test('Parquet, with its own types', async () => {
    await context.local.native(`COPY (FROM (VALUES
      ('007', '똠방각하, "무대"', TIMESTAMPTZ '2025-09-10 10:02:03+09', 12300.0::DOUBLE, 4.5),
      (NULL, 'no id', NULL, 1, NULL),
      ('-aB_9', 'two\nlines', TIMESTAMPTZ '2025-09-30 00:00:00Z', 5, NULL)) AS t("Video ID", title, "at", views, score)
    ) TO '${box.path('made.parquet')}'`);
    const bytes = readFileSync(box.path('made.parquet'));
    const { rows, rejects } = await read({ 'views=9/a.parquet': bytes });
    expect(rows).toEqual(expected);
    expect(rejects).toMatchObject([{ line: 2, reason: 'id is missing', raw: expect.stringContaining('no id') }]);
    await expect(read({ 'cut.parquet': bytes.subarray(0, -20) })).rejects.toThrow(
      'cut.parquet: the Parquet file is damaged',
    );
  });
});

describe('rejects', () => {
  test('carry the true line and the raw text, in a regular CSV', async () => {
    const lines = [
      'Title',
      'id,title,views',
      'a,"x\ny",1',
      '',
      'b,x,2.7',
      ',,',
      ',x,3',
      'c,x,-1',
      '#NAME?,x,1',
      '4.5E+09,x,1',
    ];
    const { rejects, files, placed } = await read({
      'a.csv': [...lines, 'id,title,views', 'Total,,9', 'd,x,4'].join('\n'),
    });
    expect(rejects.map(({ line, raw, reason }) => [line, raw, reason.split(';')[0]])).toEqual([
      [6, 'b,x,2.7', 'views "2.7" is not a whole number'],
      [8, ',x,3', 'id is missing'],
      [9, 'c,x,-1', 'views "-1" is below 0'],
      [10, '#NAME?,x,1', 'id "#NAME?" is an id that a spreadsheet has damaged'],
      [11, '4.5E+09,x,1', 'id "4.5E+09" is an id that a spreadsheet has damaged'],
      [12, 'id,title,views', 'repeats the header'],
      [13, 'Total,,9', 'a row of totals'],
    ]);
    expect(placed[0]).toMatchObject({ _source: 'a.csv', _line: 3, id: 'a' });
    expect(files).toEqual([{ source: 'a.csv', rows: 2, rejects: 7 }]);
  });

  test('a ragged row, a stray quote or a cut last line costs only that line', async () => {
    const found = await read({
      'a.csv': 'id,views,title\na,1,x,y\nb,2,"open\nc,3,"fine"\nd,4,"Hi" all\ne,5\nf,6,"cut',
    });
    expect(found.rows.map(({ title }) => title)).toEqual(['fine', '"Hi" all']);
    expect(found.rejects.map(({ line, reason }) => [line, reason])).toEqual([
      [2, '4 cells where the header has 3'],
      [3, 'a quote is opened and never closed'],
      [6, '2 cells where the header has 3'],
      [7, 'a quote is opened and never closed'],
    ]);
  });

  test('in a large file too', async () => {
    const lines = Array.from({ length: 20_000 }, (_, at) => `v${at},"a, b",${at}`);
    const { rows, rejects } = await read({ 'a.csv': `Title\nid,title,views\nx,y\n  \r\n${lines.join('\n')}\nz,"cut` });
    expect([rows.length, rows.at(-1)]).toMatchObject([20_000, { id: 'v19999', title: 'a, b', views: 19_999 }]);
    expect(rejects).toMatchObject([
      { line: 3, raw: 'x,y' },
      { line: 20_005, raw: 'z,"cut' },
    ]);
  });

  test('in NDJSON', async () => {
    const text =
      '{"id":"a"\n{"id":"b"}\n\n[1]\n{"id":"\xff"}\n{"id":"c","at":"2025-02-30"}\n{"other":1}\n{"id":"d","views":';
    const found = await read({ 'a.ndjson': Buffer.from(text, 'latin1') });
    expect(idsOf(found)).toEqual(['b']);
    expect(found.rejects.map(({ line, reason }) => [line, reason.split(';')[0]])).toEqual([
      [1, 'not valid JSON: it is cut short'],
      [4, 'not a JSON object'],
      [5, 'not valid UTF-8'],
      [6, 'at "2025-02-30" is not a date'],
      [7, 'no value in any known column'],
      [8, 'not valid JSON: it is cut short'],
    ]);
  });

  test.each([
    '[{"id":"a"},\n{"id":"b"',
    '[{"id":"a"},\n{"id":"b","x":[1]',
    '[\n{"id":"a"},',
    '[\n{"id":"a"}',
    '[{"id":"a"},\n{"id":"b","x":{}',
  ])('an array that is cut short is reported once: %j', async (text) => {
    const found = await read({ 'a.json': text });
    expect(idsOf(found)).toEqual(['a']);
    expect(found.rejects).toMatchObject([{ line: 2, reason: 'not valid JSON: it is cut short' }]);
  });

  test('lenient fields, rejectWhen, dates as written and local times', async () => {
    const spec: InputSpec = {
      name: 'reviews',
      utcOffsetMinutes: 540,
      rejectWhen: `CASE WHEN "rating" > 5 THEN 'too good' END`,
      fields: [
        { name: 'day', type: 'date', lenient: true, keepsText: true },
        { name: 'at', type: 'instant' },
        { name: 'rating', type: 'integer' },
        { name: 'tags', type: 'json' },
      ],
    };
    const lines = [
      { day: '2025-09-10T23:30:00-05:00', at: '2025/09/10 09:00', tags: { 맛: [1] } },
      { day: '2025-02-30', at: '2025. 9. 10. 오전 9:00', tags: 'plain' },
      { rating: '6점' },
    ];
    const { rows, rejects } = await read({ 'a.ndjson': ndjson(lines) }, { spec });
    const at = Date.UTC(2025, 8, 10);
    expect(rows).toEqual([
      { day: '2025-09-10', day_text: lines[0]!.day, at, rating: null, tags: '{"맛":[1]}' },
      { day: null, day_text: '2025-02-30', at, rating: null, tags: 'plain' },
    ]);
    expect(rejects).toMatchObject([{ line: 3, reason: 'too good' }]);
  });

  test('strict stops at the first', async () => {
    const files = { 'a.csv': 'id,views\na,1\n\nb,x\nc,y\n' };
    await expect(read(files, { strict: true })).rejects.toThrow('a.csv line 4: views "x" is not a number');
  });
});

describe('JSON', () => {
  const filler = ndjson(Array.from({ length: 6000 }, (_, at) => ({ id: `v${at}` })));

  test('keys may come late, under any name, and long numbers keep their digits', async () => {
    const late = '{"Video ID":12345678901234567890123,"viewCount":9007199254740991}\n{"id":"z","SCORE":1.5}\n';
    for (const extra of ['', '{"id":"y","title":"cut \\ud83d"}\n']) {
      const { rows, rejects } = await read({ 'a.ndjson': filler + late + extra });
      expect(rejects).toEqual([]);
      expect(rows.slice(6000)).toMatchObject([
        { id: '12345678901234567890123', views: 9007199254740991 },
        { id: 'z', score: 1.5 },
        ...(extra ? [{ title: 'cut \ufffd' }] : []),
      ]);
    }
  });

  test('keys may change their order, or be left out, from one row to the next', async () => {
    const lines = [
      { id: 'a', note: 'n', title: 'A', views: 1 },
      { title: 'B', note: 'n', id: 'b', views: 2 },
      { id: 'c', title: 'C', views: 3, score: 0.5 },
      { id: 'd', note: 'n', title: 'D' },
    ];
    const { rows } = await read({ 'a.ndjson': ndjson(lines) });
    expect(rows.map(({ id, title, views, score }) => [id, title, views, score])).toEqual([
      ['a', 'A', 1, null],
      ['b', 'B', 2, null],
      ['c', 'C', 3, 0.5],
      ['d', 'D', null, null],
    ]);
  });

  test('CP949 may first show far into a file', async () => {
    const found = await read({
      'a.ndjson': iconv.encode(`${filler}{"id":"z","title":"뉴진스"}\n`, 'cp949'),
      'b.csv': iconv.encode(`id,title\n${'abcdefghij,plain\n'.repeat(5000)}z,뉴진스\n`, 'cp949'),
    });
    expect(found.rows.filter(({ id }) => id === 'z').map(({ title }) => title)).toEqual(['뉴진스', '뉴진스']);
  });

  test("a spec's wrapper unwraps documents, on any line", async () => {
    const spec = { ...videoSpec, wrapper: { keys: ['items'], unwrap: (document: any) => document.items } };
    const reply = { id: 'page', items: [{ id: 'a' }, { id: 'b', views: 'many' }] };
    const found = await read(
      { 'a.json': JSON.stringify(reply, null, 1), 'b.json': ndjson([{ id: 'c' }, reply]) },
      { spec },
    );
    expect(idsOf(found)).toEqual(['a', 'c', 'a']);
    expect(found.rejects.map(({ source, line }) => `${source}:${line}`)).toEqual(['a.json:1', 'b.json:2']);
    expect(found.rejects[0].raw).toBe('{"id":"b","views":"many"}');
  });
});

describe('what a file leaves open', () => {
  const days = async (values: string[], options = {}) =>
    (await read({ 'a.csv': `id,at\n${values.map((value) => `x,${value}\n`).join('')}` }, options)).rows.map(({ at }) =>
      new Date(at).toISOString().slice(0, 10),
    );

  test('the order of a date is settled by its column, its file or the flag', async () => {
    expect(await days(['01/02/2024', '13/02/2024'])).toEqual(['2024-02-01', '2024-02-13']);
    expect(await days(['1/2/2024', '2/13/2024'])).toEqual(['2024-01-02', '2024-02-13']);
    expect(await days(['17.01.12', '17.14.11'])).toEqual(['2017-12-01', '2017-11-14']);
    expect(await days(['01/02/2024', '2024-01-02'], { dateOrder: 'dmy' })).toEqual(['2024-02-01', '2024-01-02']);
    await expect(days(['03/03/2024', '01/02/2024'])).rejects.toThrow(
      'a.csv line 3: at "01/02/2024" could be 2024-02-01 (dmy) or 2024-01-02 (mdy); say which with --date-order',
    );
    await expect(days(['13/02/2024', '02/13/2024', '01/02/2024', '02/01/2024'])).rejects.toThrow('line 4');
  });

  test('a stray ambiguous value costs only its row', async () => {
    const warn = vi.spyOn(context.log, 'warn').mockImplementationOnce(() => {});
    expect(await days(['2024-01-01', '01/02/2024', '2024-01-03'])).toEqual(['2024-01-01', '2024-01-03']);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^a.csv line 3: .*--date-order. It counts as invalid/)]]);
  });

  test('so is the decimal mark', async () => {
    const files = { 'a.csv': 'id,views\na,999\nb,1.000\n' };
    await expect(read(files)).rejects.toThrow(/line 3: views "1.000" could be 1.000 or 1000.*--decimal/);
    expect((await read(files, { decimal: ',' })).rows[1]!.views).toBe(1000);
    expect((await read({ 'a.csv': 'id;score\na;1.234\nb;0,5\n' })).rows[0]!.score).toBe(1234);
    expect((await read({ 'a.csv': 'id;score\na;1.234\nb;0.5\n' })).rows[0]!.score).toBe(1.234);
  });

  test('another code page needs --encoding', async () => {
    const files = { 'a.csv': iconv.encode(`id,title\n${'a,Привет мир\n'.repeat(3)}`, 'cp1251') };
    await expect(read(files)).rejects.toThrow(/a.csv line 2: .*--encoding/);
    expect((await read(files, { encoding: 'cp1251' })).rows[0]!.title).toBe('Привет мир');
  });

  test('another column name needs --map', async () => {
    const files = { 'a.csv': 'code,title,name\n1,x,y\n', 'b.ndjson': '{"code":2,"name":"z"}\n' };
    await expect(read(files)).rejects.toThrow(
      'a.csv: no column for id (it has code, title, name); name it with --map id=COLUMN',
    );
    expect((await read(files, { map: { id: 'CODE', title: 'name' } })).rows).toMatchObject([
      { id: '1', title: 'y' },
      { id: '2', title: 'z' },
    ]);
    await expect(read(files, { map: { idd: 'code' } })).rejects.toThrow('--map names no field "idd"');
    await expect(read(files, { map: { id: 'code', title: 'nmae' } })).rejects.toThrow('no column "nmae"');
  });
});

describe('a file of no use', () => {
  const bad = {
    'ambiguous.csv': 'id,at\na,2024-01-01\nb,01/02/2024\n',
    'cut.csv.gz': gzipSync(csv).subarray(0, -12),
    'empty.csv': '',
    'header.csv': 'id,title\n',
    'no-row.ndjson': '{"id":"a","views":"x"}\n{"id":"b","views":"y"}\n',
    'other.json': '[{"name":"a"}]',
    'page.xml': '<RESULT><CODE>1</CODE></RESULT>',
  };
  const causes = [
    /line 3.*--date-order/,
    /cut short/,
    /no rows/,
    /no rows/,
    /line 1: views "x"/,
    /no column for id/,
    /XML/,
  ];

  test('is an error', async () => {
    for (const [at, [name, content]] of Object.entries(bad).entries()) {
      await expect(read({ 'good.csv': csv, [name]: content })).rejects.toThrow(
        new RegExp(`^${name}.*${causes[at]!.source}`),
      );
    }
    const found = await read(
      { 'a.csv': 'id,title\n', 'b.json': '[]', c: '' },
      { spec: { ...videoSpec, allowEmpty: true } },
    );
    expect([found.rows, found.rejects]).toEqual([[], []]);
  });

  test('when it lacks a column that may be empty but not absent', async () => {
    const spec: InputSpec = {
      name: 'a',
      fields: [videoSpec.fields[0]!, { name: 'price', type: 'text', needsColumn: true }],
    };
    await expect(read({ 'a.csv': 'id,cost\na,1' }, { spec })).rejects.toThrow('--map price=COLUMN');
    await expect(read({ 'a.json': '{"id":"a","cost":1}' }, { spec })).rejects.toThrow('--map price=COLUMN');
    const found = await read({ 'a.csv': 'id,price\na,', 'a.json': '{"id":"b"}\n{"id":"c","price":null}' }, { spec });
    expect(idsOf(found)).toEqual(['a', 'b', 'c']);
  });

  test('or is set aside, while the others go on', async () => {
    const found = await read({ ...bad, 'good.csv': csv }, { tolerateBadFiles: true });
    expect(found.rows).toEqual(expected);
    expect(found.files.map(({ rejects }) => rejects)).toEqual([2, 1, 1, 1, 2, 1, 1, 0]);
    expect(found.files.map(({ error }) => error)).toEqual([
      ...causes.map((cause) => expect.stringMatching(cause)),
      undefined,
    ]);
  });

  test('past the limits on size and nesting', async () => {
    const long = 'x'.repeat(33 << 20);
    await expect(read({ 'a.ndjson': `{"id":"a"}\n{"id":"${long}"}\n` })).rejects.toThrow(/line 2: .* limit of 32 MB/);
    await expect(read({ 'a.csv.gz': gzipSync(`id,title\na,${long}${long}`, { level: 1 }) })).rejects.toThrow(
      'limit of 32 MB',
    );
    await expect(read({ 'a.csv': `id,title\n${'"a"b,'.repeat(200_000)}` })).rejects.toThrow('limit of 16384');
    await expect(read({ 'a.json': '['.repeat(100_000) })).rejects.toThrow('limit of 1000 levels');
    const deep = await read({ 'a.ndjson': `{"id":"a"}\n{"id":"b","x":${'['.repeat(1000)}${']'.repeat(1000)}}\n` });
    expect(deep.rejects).toMatchObject([{ line: 2, reason: 'JSON nested deeper than the limit of 1000 levels' }]);
  });
});

test('many small files keep their own rows and lines', async () => {
  const files = Array.from({ length: 30 }, (_, at) => [
    `m/${at + 10}.csv`,
    `id,views\n${'a,1\n'.repeat(at + 1)}b${at},x\n`,
  ]);
  const found = await read(Object.fromEntries(files));
  expect(found.files.map(({ rows }) => rows)).toEqual(files.map((_file, at) => at + 1));
  expect(found.rejects.map(({ line, raw }) => [line, raw])).toEqual(files.map((_file, at) => [at + 3, `b${at},x`]));
});

test('rows keep their order when several threads scan', async () => {
  const local = createDuckDb({ threads: 4 }, context.log);
  onTestFinished(() => local.close());
  const numbers = Array.from({ length: 30_000 }, (_, at) => at);
  const texts = {
    csv: `id,views\n${numbers.map((at) => `a,${at}\n`).join('')}`,
    json: ndjson(numbers.map((views) => ({ id: 'a', views }))),
  };
  const files = Object.entries(texts).flatMap(([type, text]) =>
    [1, 2, 3].map((copy) => ({ source: `${copy}.${type}`, path: box.write(`${copy}.${type}`, text) })),
  );
  // DuckDB plans such a list as a join, which keeps no order.
  const spec = { ...videoSpec, rejectWhen: "CASE WHEN id IN ('v', 'w', 'x', 'y', 'z') THEN 'reserved' END" };
  const { rows } = await readInput({ ...context, engine: local, local }, files, spec);
  const shifts = await local.query(`SELECT _line - views AS shift, count(*) AS n FROM ${rows} GROUP BY 1 ORDER BY 1`);
  expect(shifts).toEqual([
    { shift: 1, n: 90_000 },
    { shift: 2, n: 90_000 },
  ]);
});

describe('locating files', () => {
  const names = [
    'b.csv',
    'a/z.json',
    'a/dt=1/part-0',
    'README.md',
    'LICENSE.data.txt',
    '_SUCCESS',
    '.b.csv.crc',
    '~$b.xlsx',
    '.git/x.csv',
  ];
  for (const name of names) box.write(`tree/${name}`, 'x');
  const all = ['tree/a/dt=1/part-0', 'tree/a/z.json', 'tree/b.csv'];

  test('folders, patterns and names', async () => {
    symlinkSync('..', box.path('tree/a/loop'));
    expect(await locate('tree')).toEqual(all);
    expect(await locate('tree/b.csv', 'tree/*.csv', 'tree/README.md')).toEqual(['tree/b.csv', 'tree/README.md']);
    await expect(locate('tree/missing.csv')).rejects.toThrow('no such file');
    await expect(locate('tree/*.tsv')).rejects.toThrow('no data files');
  });

  test('in a bucket', async () => {
    for (const name of names) box.write(`bucket/tree/${name}`, 'x');
    const remote = { ...context, openStore: async () => localStore(box.path('bucket')) };
    const keys = async (path: string) =>
      (await locateFiles(remote, [`s3://b/${path}`])).map(({ source }) => source.slice(7));
    expect(await keys('tree/')).toEqual(all);
    expect(await keys('tree/b.csv')).toEqual(['tree/b.csv']);
    expect(await keys('tree/**/*.json')).toEqual(['tree/a/z.json']);
  });
});
