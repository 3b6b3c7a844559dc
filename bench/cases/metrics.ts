import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { demoBlog } from '../../src/pipelines/metrics/demo.ts';
import { startPostgres } from '../../test/services/peers/postgres.ts';
import { type BenchCase, describe, measure, type Measured, measurePipeline, median } from '../measure.ts';

const day = '2026-02-16';
const rounds = 5;

/** The same work as one would write it by hand. */
const bareSql = `
  BEGIN;
  DELETE FROM article_metrics WHERE metric_date = '${day}';
  INSERT INTO article_metrics
  SELECT a.id, '${day}', coalesce(l.n, 0), coalesce(c.n, 0), coalesce(l.n, 0) * 2 + coalesce(c.n, 0), now()
  FROM t_article a
  LEFT JOIN (SELECT article_id, count(*) AS n FROM article_likes GROUP BY 1) l ON l.article_id = a.id
  LEFT JOIN (SELECT article_id, count(*) AS n FROM comments GROUP BY 1) c ON c.article_id = a.id;
  COMMIT;`;

export const run: BenchCase = async ({ folder, scale }) => {
  const size = {
    articles: Math.round(100_000 * scale),
    likes: Math.round(5e6 * scale),
    comments: Math.round(1e6 * scale),
  };
  for (const [name, chunks] of demoBlog(day, size)) await writeFile(join(folder, name), chunks);

  const server = await startPostgres();
  try {
    await server.createDatabase('blog');
    const psql = (...commands: string[]): Promise<Measured> =>
      measure(
        server.psql,
        ['-Xq', '-v', 'ON_ERROR_STOP=1', server.url('blog'), ...commands.flatMap((sql) => ['-c', sql])],
        { cwd: folder },
      );
    await psql(
      'CREATE TABLE t_article (id bigint PRIMARY KEY, created_at timestamptz)',
      'CREATE TABLE article_likes (id bigint, article_id bigint, created_at timestamptz)',
      'CREATE TABLE comments (LIKE article_likes)',
      ...['t_article', 'article_likes', 'comments'].map((table) => `\\copy ${table} FROM ${table}.csv CSV HEADER`),
      'VACUUM ANALYZE',
    );

    const metrics = (...args: string[]): Promise<Measured> =>
      measurePipeline(['metrics', '--metric-date', day, ...args], { cwd: folder });
    const inDatabase = ['--jdbc-url', server.url('blog'), '--create-table'];
    await metrics(...inDatabase);
    const times = { bare: [] as number[], ours: [] as number[] };
    for (let round = 0; round < rounds; round++) {
      await psql('VACUUM article_metrics');
      times.bare.push((await psql(bareSql)).seconds);
      await psql('VACUUM article_metrics');
      times.ours.push((await metrics(...inDatabase)).seconds);
    }
    const [bare, ours] = [median(times.bare), median(times.ours)];
    const work = `${size.articles.toLocaleString('en')} articles and ${size.likes.toLocaleString('en')} likes`;
    return [
      {
        work: `metrics in PostgreSQL: ${work}`,
        measured: `${ours.toFixed(2)} s, ${(ours / bare).toFixed(2)}× the bare SQL in psql (${bare.toFixed(2)} s)`,
        target: 'under 1.3×',
        met: ours / bare < 1.3,
      },
      {
        work: `metrics from CSV files: ${work}`,
        measured: describe(await metrics('--from', '.')),
        target: 'none',
        met: true,
      },
    ];
  } finally {
    await server.stop();
  }
};
