// Shapes of people's files, chart places, and whether the advice in a message leads anywhere.
import { resolve } from 'node:path';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/input/read.ts';
import { countOnPage } from '../../src/input/values/pages.ts';
import { type ImportOptions, videoFileOptions } from '../../src/pipelines/kpop/import/flags.ts';
import { readSightings } from '../../src/pipelines/kpop/import/read.ts';
import { ratingOnPage } from '../../src/pipelines/review/read/ratings.ts';
import { reviewSpec } from '../../src/pipelines/review/read/specs.ts';
import { addInputOptions } from '../../src/terminal/input-options.ts';
import { contentOf, inputBench } from '../support/input.ts';

const { box, context: bench } = inputBench();
const context = { ...bench, now: () => Date.UTC(2026, 5, 1) };
const [A, B] = ['aB3dE5gH7j1', 'kL9mN2pQ4r6'];
const fixture = (name: string) => resolve('test/fixtures/cases/kpop', name);

let folders = 0;
const save = (name: string, content: string | object) =>
  box.write(`${folders++}/${name}`, typeof content === 'string' ? content : JSON.stringify(content, null, 1));

/** `brief` has each row as `id day views`. */
async function read(paths: string | string[], options: ImportOptions = {}) {
  const input = await readSightings(context, [paths].flat(), options);
  const { rows } = await contentOf(context, input);
  const dayOf = (ms: number) => new Date(ms).toISOString().slice(5, 10);
  const brief = rows.map((row) => `${row.video_id[0]} ${dayOf(row.fetched_at)} ${row.view_count}`).join();
  return { rows, brief, notes: input.notes, rejects: input.rejectCount };
}

describe('shapes', () => {
  test.each([
    ['day-count-pairs.json', 'a 03-01 1000,a 03-02 1500,a 03-03 1900,k 03-01 7000,k 03-02 7200,k 03-03 7300'],
    ['release-date-as-fetch-time.json', 'z 03-10 800,a 03-10 5000,k 03-10 3000,k 03-10 2990,s 03-10 9000,g 03-10 200'],
    [
      'lists-by-category',
      'a 03-01 1000,k 03-01 400,a 03-01 1000,s 03-01 700,a 03-02 1100,k 03-02 500,a 03-02 1100,s 03-02 800',
    ],
    ['empty-channel', 'a 03-01 1000,a 03-02 1300'],
    ['localised-counts.csv', 'a 03-02 1000,a 03-02 4321,a 03-02 5432109,a 03-02 42100000,a 03-02 120000'],
  ])('%s, also with the flags that its notes give', async (name, brief) => {
    const found = await read(fixture(name));
    expect(found).toMatchObject({ brief, rejects: 0 });
    const flags = found.notes.flatMap(({ kind, fix }) => (kind === 'guess' && fix ? fix.split(' ') : []));
    expect((await read(fixture(name), optionsOf(flags))).rows).toEqual(found.rows);
  });

  test('pairs directly under ids, and under the name of their count', async () => {
    const pairs = [
      [1772323200, 5],
      [1772409600, 9],
    ];
    expect((await read(save('a.json', { [A]: pairs, [B]: pairs }))).brief).toBe(
      'a 03-01 5,a 03-02 9,k 03-01 5,k 03-02 9',
    );
    const named = { [A]: { likes: [[1772323200, 1]], views: pairs } };
    expect((await read(save('a.json', named))).brief).toBe('a 03-01 5,a 03-02 9');
  });

  test('sibling lists are one, but not a list of related videos', async () => {
    const row = (id: string, views: number) => ({ video_id: id, views });
    const lists = {
      fetched_at: '2026-03-01',
      videos: [row(A, 1)],
      shorts: [{ ...row(B, 2), likes: 1 }],
      related: [row(B, 7)],
    };
    expect((await read(save('a.json', lists))).brief).toBe('a 03-01 1,k 03-01 2');
  });

  test('an empty list is skipped beside files with rows, and is an error alone', async () => {
    const good = save('a.json', [{ video_id: A, fetched_at: '2026-03-01', views: 1, tags: ['x'] }]);
    const empty = [save('b.json', []), save('c.json', { items: [] })];
    const { brief, notes } = await read([good, ...empty]);
    expect([brief, notes.filter(({ message }) => /skipped/.test(message)).length]).toEqual(['a 03-01 1', 2]);
    await expect(read(empty)).rejects.toThrow('no rows');
    await expect(read([good, save('d.json', { rows: [{ key: 1 }], errors: [] })])).rejects.toThrow('video_id');
  });

  test.each([
    ['4.321 Aufrufe', 4321],
    ['1,2 Mio. Aufrufe', 1_200_000],
    ['12 mil visualizações', 12_000],
    ['1,2 M de vues', 1_200_000],
    ['12 B görüntüleme', 12_000],
    ['1.2B views', 1_200_000_000],
    ['3,4 тыс. просмотров', 3400],
    ['1,2 jt x ditonton', 1_200_000],
    ['조회수 1억 2,345만회', 123_450_000],
    ['1.2万 回視聴', 12_000],
    ['12 zillion views', NaN],
    ['3 days ago', NaN],
  ])('the count %s', (text, count) => {
    const respelled = countOnPage(text);
    expect(Number(typeof respelled === 'object' && 'text' in respelled ? respelled.text : respelled)).toBe(count);
  });

  test('ratings with a word of any language', () => {
    const written = ['4 Sterne', 'bintang 4', '4 étoiles', '星4', '4 из 5', '4 days ago'];
    expect(written.map(ratingOnPage)).toEqual(['4', '4', '4', '4', '4', undefined]);
  });

  test.each([
    ['2025-03-07 02:00', '2025-03-07_0200', '2025-03-06'],
    ['2025-03-07 00:00', '2025-03-07T00-00', '2025-03-06'],
    ['2025-03-07 20:00', '20250307200000', '2025-03-07'],
    ['2025-03-07', '2025-03-07', '2025-03-07'],
  ])('5 hours before %s is one day, from a cell or from the name', async (cell, name, day) => {
    const files = [
      save('a.csv', `rating,text,date,crawled_at\n5,ok,5 hours ago,${cell}\n`),
      save(`a_${name}.csv`, 'rating,text,date\n5,ok,5 hours ago\n'),
    ];
    const input = await readInput(
      context,
      files.map((path) => ({ source: path, path })),
      reviewSpec('job'),
    );
    expect((await contentOf(context, input)).rows.map((row) => row.review_date)).toEqual([day, day]);
  });
});

describe('chart places', () => {
  const id = (at: number) => `video_${String(at).padStart(5, '0')}`;
  const table = (header: string, rows: unknown[][]) =>
    `video_id,fetched_at,views,${header}\n${rows.map(([video, ...rest]) => `${id(video as number)},2026-03-01,${rest}\n`).join('')}`;
  const placesIn = async (name: string, content: string, options?: ImportOptions) =>
    (await read(save(name, content), options)).rows
      .map((row) => `${row.country ?? ''}${row.chart_rank ?? ''}`)
      .join(' ')
      .trim();
  const byViews = table(
    'country,rank',
    [1, 2, 3, 4, 5].map((at) => [at, 100 - at, 'KR', at]),
  );

  test('are kept under any usual names', async () => {
    const rows = [
      [1, 10, 'kr', 1],
      [2, 90, 'kr', 2],
      [1, 11, 'jp', 7],
    ];
    expect(await placesIn('a.csv', table('country,rank', rows))).toBe('KR1 KR2 JP7');
    expect(await placesIn('a.csv', table('regionCode,daily_rank', rows))).toBe('KR1 KR2 JP7');
  });

  test.each([
    [
      'a rank alone',
      table('rank', [
        [1, 10, 1],
        [2, 90, 2],
      ]),
    ],
    [
      'a country alone',
      table('country', [
        [1, 10, 'KR'],
        [2, 90, 'JP'],
      ]),
    ],
    [
      "the acts' home countries",
      table('country,rank', [
        [1, 10, 'KR', 1],
        [2, 90, 'JP', 2],
        [3, 50, 'KR', 3],
      ]),
    ],
    [
      'views by country',
      table('country,rank', [
        [1, 900, 'KR', 1],
        [1, 90, 'JP', 2],
      ]),
    ],
    [
      'a grade',
      table('country,rank', [
        [1, 10, 'KR', 1],
        [2, 90, 'KR', 1],
      ]),
    ],
    ['a ranking by views', byViews],
  ])('%s is none', async (_kind, content) => {
    expect(await placesIn('a.csv', content)).toBe('');
  });

  test('a doubt is reported, and a flag overrules it', async () => {
    const { notes } = await read(save('a.csv', byViews));
    expect(notes).toContainEqual(expect.objectContaining({ fix: '--map chart_rank=rank if it is one' }));
    expect(await placesIn('a.csv', byViews, { map: { chart_rank: 'rank' } })).toBe('KR1 KR2 KR3 KR4 KR5');
  });

  test('without a rank, only a whole list in its own order gives places', async () => {
    const list = (country: string, count: number) =>
      Array.from({ length: count }, (_, at) => [(at * 7) % 50, (at * 13) % 50, country]);
    const whole = Array.from({ length: 50 }, (_, at) => `KR${at + 1}`).join(' ');
    const sorted = Array.from({ length: 50 }, (_, at) => [(at * 7) % 50, 49 - at, 'US']);
    const rows = (lists: unknown[][]) =>
      table(
        'country',
        lists.map(([video, views, country]) => [video, 1000 + Number(views), country]),
      );
    expect(await placesIn('trending.csv', rows([...list('KR', 50), ...list('JP', 2), ...sorted]))).toBe(
      `${whole} JP JP${' US'.repeat(50)}`,
    );
  });
});

/** Flags as the command line reads them. */
function optionsOf(flags: string[]): ImportOptions {
  const command = addInputOptions(new Command()).exitOverride();
  for (const option of videoFileOptions()) command.addOption(option);
  return command.parse(flags, { from: 'user' }).opts();
}

describe('advice', () => {
  const daily = [9, 2, 8, 1, 7, 3].map((views, at) => `${A},2026-03-0${at + 1},${views}`).join('\n');
  const triples = { [A]: { title: 'x', points: [['2026-03-01', 50, 3]] } };
  const twoLists = { fetched_at: '2026-03-01', old: [{ video_id: A, plays: 5 }], now: [{ video_id: A, views: 9 }] };

  // `word` stands for what the message leaves to its reader, such as COLUMN.
  test.each<[kind: string, name: string, content: string | object, brief: string, word?: string]>([
    [
      'two columns of ids',
      'a.csv',
      `url,source_url,fetched_at,views\nyoutu.be/${A},youtu.be/${B},2026-03-01,5\n`,
      'a 03-01 5',
    ],
    ['no column of ids', 'a.csv', 'thing,fetched_at,views\nabc,2026-03-01,5\n', 'a 03-01 5', 'thing'],
    ['two counts', 'a.csv', `video_id,fetched_at,plays,hits\n${A},2026-03-01,5,6\n`, 'a 03-01 5'],
    ['an unknown count', 'a.csv', `video_id,title,ts,fetched_at,n\n${A},x,2026-01-01,2026-03-01,5\n`, 'a 03-01 5'],
    ['three cells in a row', 'a.json', triples, 'a 03-01 50'],
    ['two different lists', 'a.json', twoLists, 'a 03-01 5'],
    ['an open date order', 'a.csv', `video_id,fetched_at,views\n${A},01/03/2026,5\n`, 'a 03-01 5', 'dmy'],
    ['six digits in the name', 'views_260301.csv', `video_id,title,views\n${A},x,5\n`, 'a 03-01 5'],
    ['an open decimal mark', 'a.csv', `video_id,fetched_at,views\n${A},2026-03-01,5.000\n`, 'a 03-01 5'],
    ['another separator', 'a.csv', `video_id^fetched_at^views\n${A}^2026-03-01^5\n`, 'a 03-01 5'],
    [
      "each day's own views",
      'a.csv',
      `video_id,day,views\n${daily}\n`,
      'a 03-01 9,a 03-02 11,a 03-03 19,a 03-04 20,a 03-05 27,a 03-06 30',
    ],
  ])('%s: the flag in the message reads the file', async (_kind, name, content, brief, word = '') => {
    const path = save(name, content);
    const message = await read(path).then(
      ({ notes }) => notes.flatMap(({ fix }) => fix ?? []).join('\n'),
      (error: Error) => error.message,
    );
    const advice = /(--delimiter) '(.)'/.exec(message) ?? /(--[a-z-]+) ?([^\s,]*)/.exec(message)!;
    const flags = [advice[1]!, advice[2]!.replace('COLUMN', word) || word];
    expect((await read(path, optionsOf(flags))).brief).toBe(brief);
    expect(message).not.toContain('video_id= for none');
  });

  test('no flag is offered where no column could help', async () => {
    const { notes } = await read(save('a.csv', `video_id,fetched_at,views,n\n${A},2026-03-01,5,7\n`));
    expect(notes.map(({ field, fix }) => [field, fix])).toEqual([
      ['text', undefined],
      ['ts', undefined],
    ]);
  });
});
