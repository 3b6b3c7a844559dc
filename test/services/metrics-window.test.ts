import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { realData, sandbox } from '../support/cli.ts';
import { exec } from './peers/install.ts';
import { type Postgres, startPostgres } from './peers/postgres.ts';

let server: Postgres;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server?.stop());

/** The flags that read a folder's three tables as files, and those that read them from a database. */
async function sources(name: string, folder: string) {
  const db = await server.createDatabase(name);
  await db.query(`
    CREATE TABLE t_article (id bigint, created_at timestamp);
    CREATE TABLE article_likes (id bigint, article_id bigint, created_at timestamp);
    CREATE TABLE comments (LIKE article_likes)`);
  const copies = ['t_article', 'article_likes', 'comments'].map(
    (table) => `-c\\copy ${table} FROM ${table}.csv CSV HEADER`,
  );
  await exec(server.psql, ['-X', '-v', 'ON_ERROR_STOP=1', server.url(name), ...copies], { cwd: folder });
  return [
    ['--from', folder],
    ['--jdbc-url', server.url(name), '--create-table'],
  ];
}

test('a window has whole days, honours filters and weights, and changes nothing that is stored', async () => {
  const box = sandbox();
  box.write('blog/t_article.csv', 'id,created_at\n9,2026-01-01\n10,2026-01-01\n11,2026-01-01\n12,2026-01-01\n');
  const likes = ['9,2026-03-06 23:59:59', '9,2026-03-07 00:00:00', '9,2026-03-08 23:59:59', '9,2026-03-09 00:00:00'];
  likes.push(
    '9,2026-03-10 23:59:59',
    '9,2026-03-11 00:00:00',
    '9,',
    '11,2026-03-08 12:00:00',
    '12,2026-03-10',
    '77,2026-03-10',
  );
  box.write('blog/article_likes.csv', `id,article_id,created_at\n${likes.map((it, id) => `${id},${it}\n`).join('')}`);
  box.write('blog/comments.csv', 'id,article_id,created_at\n1,10,2026-03-09 12:00:00\n');
  const flags = [
    '--metric-date',
    '2026-03-10',
    '--like-weight',
    '3',
    '--comment-weight',
    '6',
    '--articles-where',
    'id <> 12',
  ];
  for (const source of await sources('small', box.path('blog'))) {
    const plain = await box.json(['metrics', ...source, ...flags]);
    const { rows, likes, hottest } = plain;
    expect(plain).not.toHaveProperty('window');
    expect(await box.json(['metrics', ...source, ...flags, '--window', '2d'])).toMatchObject({
      ...{ rows, likes, hottest, window_days: 2, window_start: '2026-03-09', window_undated: 1 },
      window: [
        { article_id: '9', likes: 2, comments: 0, score: 6, previous_score: 6 },
        { article_id: '10', likes: 0, comments: 1, score: 6, previous_score: 0 },
      ],
    });
  }
});

test.skipIf(!realData)("a real blog's windows equal a count of its rows", async () => {
  const folder = `${realData}/articles`;
  const rowsOf = (table: string) =>
    readFileSync(`${folder}/${table}.csv`, 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
  const [likes, comments] = [rowsOf('article_likes'), rowsOf('comments')];
  const count = (rows: string[][], id: string, first: string, last: string) =>
    rows.filter(([, article, time]) => article === id && time! >= first && time!.slice(0, 10) <= last).length;
  const expected = rowsOf('t_article')
    .map(([id = '']) => {
      const [l, c] = [likes, comments].map((rows) => count(rows, id, '2023-08-02', '2023-08-31')) as [number, number];
      const previous_score =
        2 * count(likes, id, '2023-07-03', '2023-08-01') + count(comments, id, '2023-07-03', '2023-08-01');
      return { article_id: id, likes: l, comments: c, score: 2 * l + c, previous_score };
    })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || +a.article_id - +b.article_id);
  expect(expected.slice(0, 3).map((it) => `${it.article_id}: ${it.score}`)).toEqual(['1521: 12', '1337: 4', '1520: 4']);

  const flags = ['--metric-date', '2023-08-31', '--point-in-time', '--window', '30d', '--top', '1000'];
  for (const source of await sources('real', folder))
    expect((await sandbox().json(['metrics', ...source, ...flags])).window).toEqual(expected);
});
