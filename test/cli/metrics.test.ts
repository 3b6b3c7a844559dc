import { cpSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkMetrics } from '../../src/pipelines/metrics/check.ts';
import { backfillFlags, blogFolder, rescored, scoresSql, totals } from '../support/blog.ts';
import { realData, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

describe('metrics --from', () => {
  test('scores today, backfills, and replaces only the dates that it scores', async () => {
    const box = sandbox({ PIPELINE_NOW: '2026-02-01T23:59:00Z' });
    const from = ['metrics', '--from', blogFolder];
    const { stdout, stderr } = await box.run([
      ...from,
      '--master',
      'local[*]',
      '--shuffle-partitions',
      '1',
      '--log-level',
      'warn',
    ]);
    expect(stderr).toMatch(/--master has no effect.*\n.*--shuffle-partitions has no effect/);
    expect(stdout).toContain('1 like and 1 comment that belong to no article');
    expect(stdout).toMatch(/^ +1 +3 +2 +8\n +2 +1 +1 +3\n +9 +0 +0 +0\n +10 /m);

    expect(await box.json([...from, ...backfillFlags])).toMatchObject({ rows: 11, articles: 4, likes: 4, comments: 3 });
    const pointInTime = await box.json([...from, '--metric-date', '2026-01-02', '--point-in-time']);
    expect(pointInTime).toMatchObject({ rows: 2, likes: 2, orphan_likes: 1, orphan_comments: 0 });
    expect((await box.query(scoresSql)).map((row) => row.line)).toEqual([...rescored, ...totals]);
  });

  test('counts a repeated row once, keeps rejects, and writes nothing without articles', async () => {
    const box = sandbox();
    cpSync(blogFolder, box.path('comments'), { recursive: true });
    box.write('comments/article_likes/more.ndjson', '{"id":4,"article_id":2}\n{"id":6,"article_id":9}\n{"id":7}\n');
    box.write('comments/comments.csv', 'id,article_id\n');
    const args = ['metrics', '--from', 'comments', '--metric-date', '2026-02-01'];
    expect(await box.json(args)).toMatchObject({ rows: 4, likes: 5, comments: 0, duplicates: 1, rejects: 1 });

    box.write('comments/t_article.csv', 'id,created_at\n');
    expect(await box.run(args)).toMatchObject({ code: 0, stdout: 'No articles: nothing was written.\n' });
    const kept = await box.query(
      'SELECT count(*) AS articles, (SELECT reason FROM rejects) AS reason FROM article_metrics',
    );
    expect(kept).toEqual([{ articles: 4, reason: 'article_id is missing' }]);
  });

  const fromCase = (name: string) => [
    'metrics',
    '--from',
    resolve('test/fixtures/cases/metrics', name),
    '--metric-date',
    '2024-05-10',
  ];
  const scores = ({ hottest }: any) => Object.fromEntries(hottest.map((hot: any) => [hot.article_id, hot.hot_score]));

  test('a map applies to the tables that have the column, and --log-level needs no value', async () => {
    const flags = ['--log-level', '--point-in-time', '--map', 'created_at=published_on'];
    expect(scores(await sandbox().json([...fromCase('map-one-table'), ...flags]))).toEqual({ 1: 2, 2: 1 });
  });

  test('a filter keeps downvotes out of the likes', async () => {
    const box = sandbox();
    const filtered = await box.json([
      ...fromCase('votes'),
      '--likes-where',
      'VoteTypeId = 2 and "PostId" < 10',
      '--map',
      'article_id=PostId',
    ]);
    expect(scores(filtered)).toEqual({ 1: 3, 2: 0, 3: 0 });
    expect(filtered.filtered).toEqual({ t_article: 0, article_likes: 3, comments: 0 });
    expect(await box.run([...fromCase('votes'), '--likes-where', 'VoteType = 2'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no column "VoteType", which --likes-where names; it has .*VoteTypeId/),
    });
  });

  test('warns of rows marked as deleted, with the filters that leave them out', async () => {
    const box = sandbox();
    const { notes } = (await box.json(fromCase('soft-delete'))).reading;
    expect(notes.map((note: any) => note.column)).toEqual(['deleted_at', 'deleted_at', 'is_deleted']);
    const filters = notes.flatMap(({ fix }: any) => /^(\S+) '(.*)'$/.exec(fix)!.slice(1));
    const filtered = await box.json([...fromCase('soft-delete'), ...filters]);
    expect(scores(filtered)).toEqual({ 1: 3, 2: 1 });
    expect(filtered.reading.notes).toEqual([]);
    expect(await checkMetrics(testContext({}, box.dir))).toMatchObject([{ status: 'ok' }]);
  });

  test('says what is wrong with the request', async () => {
    const box = sandbox();
    box.write('in/t_article.csv', 'id\n1\n');
    const fails = async (flags: string[], code: number, text: string) =>
      expect(await box.run(['metrics', '--from', 'in', ...flags])).toMatchObject({
        code,
        stderr: expect.stringContaining(text),
      });
    await fails([], 1, 'no file for article_likes, comments');
    await fails(['--metric-date', '2026-02-30'], 2, 'YYYY-MM-DD');
    await fails(['--metric-date', '2026-02-02..2026-02-01'], 2, 'earlier day first');
    await fails(['--metric-date', '2962-02-01'], 2, 'ahead of the clock');
    await fails(['--likes-where', 'a = 1) OR (b'], 2, 'one SQL condition');
    await fails(['--metrics-table', 'a;b'], 2, 'Invalid table name');
  });

  test.skipIf(!realData)('a real forum has 1,446 articles with 5,066 likes', async () => {
    const report = await sandbox().json(['metrics', '--from', `${realData}/articles`]);
    expect(report).toMatchObject({ rows: 1446, likes: 5066, comments: 2448, orphan_likes: 70 });
  });
});
