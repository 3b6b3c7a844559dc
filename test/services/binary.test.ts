import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { startProxy } from '../support/proxy.ts';
import { startYouTube } from '../support/youtube.ts';
import { exec, freePort } from './peers/install.ts';
import { type S3Peer, startS3 } from './peers/s3.ts';

const binary = sandbox().path('pipeline');
const home = sandbox().dir;
// No Node on PATH, and nothing of the checkout within reach.
const bare = { PATH: '/nonexistent', HOME: home, AWS_EC2_METADATA_DISABLED: 'true' };

let s3: S3Peer;
beforeAll(async () => {
  await exec('node_modules/.bin/tsx', ['scripts/build-binary.ts', binary]);
  s3 = await startS3();
});
afterAll(() => s3?.stop());

async function json(cwd: string, args: string[], env = {}) {
  const { stdout, stderr } = await exec(binary, [...args, '--json', '--quiet'], { cwd, env: { ...bare, ...env } });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('DuckDB is unpacked once, by copies that start together, and again when it is damaged', async () => {
  const answer = () => json(home, ['query', 'SELECT 6 * 7 AS n']);
  expect(await Promise.all([answer(), answer(), answer()])).toEqual(Array(3).fill({ rows: [{ n: 42 }] }));
  const [unpacked, ...others] = readdirSync(join(home, '.cache/pipeline'));
  const folder = join(home, '.cache/pipeline', unpacked!);
  expect([others.length, readdirSync(folder).length]).toEqual([0, 2]);
  truncateSync(join(folder, 'duckdb.node'), 1000);
  expect(await answer()).toEqual({ rows: [{ n: 42 }] });
  expect(readFileSync(`${binary}.licenses.txt`, 'utf8')).toContain('@duckdb/node-api');
});

test('it runs the demo and the dashboard from an empty folder', async () => {
  const cwd = sandbox().dir;
  expect((await json(cwd, ['demo'])).train.tier.selected).toBeTypeOf('string');
  const ui = spawn(binary, ['ui', '--root', 'pipeline-demo', '--port', '0', '--json'], { cwd, env: bare });
  try {
    const { url } = JSON.parse(String(await once(ui.stdout, 'data')));
    const text = async (path: string) => (await fetch(new URL(path, url))).text();
    const script = /<script[^>]* src="([^"]+)"/.exec(await text('/'))![1]!;
    expect((await text(script)).length).toBeGreaterThan(10_000);
    expect(await text('/api/ranking')).toContain('BLACKPINK');
  } finally {
    ui.kill();
    await once(ui, 'exit');
  }
});

test('it holds the clients for S3, Kafka, PostgreSQL, Spark and YouTube', async () => {
  const cwd = sandbox().dir;
  const env = { ...s3.env, PIPELINE_CACHE_DIR: undefined };
  expect(await json(cwd, ['demo', 'metrics', '--root', 's3://lake/binary'], env)).toMatchObject({ demo: 'metrics' });

  // Only a client that has loaded and tried to connect can say "try again later".
  const nobody = `127.0.0.1:${await freePort()}`;
  const exitCode = (args: string[], env = {}) =>
    json(cwd, args, env).catch(({ code, stderr }) => (code === 75 ? code : stderr));
  expect(
    await Promise.all([
      exitCode(['bicycle', '--brokers', nobody, '--once', '--broker-timeout', '1s']),
      exitCode(['metrics', '--jdbc-url', `postgres://${nobody}/blog`]),
      exitCode(['demo', 'metrics', '--engine', 'spark', '--spark-url', `sc://${nobody}`]),
      exitCode(['fetch', '--trending'], { YT_API_KEY: 'test-key', YT_API_URL: `http://${nobody}` }),
    ]),
  ).toEqual([75, 75, 75, 75]);
});

test('it goes through a proxy', async () => {
  const proxy = await startProxy();
  const youtube = await startYouTube([]);
  onTestFinished(async () => (proxy.close(), youtube.close()));
  const env = { ...s3.env, ...youtube.env, PIPELINE_CACHE_DIR: undefined, HTTP_PROXY: proxy.url };
  await json(sandbox().dir, ['fetch', '--trending', '--root', 's3://lake/proxied'], env);
  const origins = new Set(proxy.seen.map((request) => new URL(request.split(' ')[1]!).origin));
  expect(origins).toEqual(new Set([s3.endpoint, youtube.env.YT_API_URL]));
});
