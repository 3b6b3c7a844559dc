import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { mapInParallel } from '../../src/runtime/parallel.ts';
import { contentsOf, differences } from '../faults/contents.ts';
import { blog, listings, now, reviews, sightings, snapshots, today } from '../faults/inputs.ts';
import { bucketLake, folderLake } from '../faults/places.ts';
import { type Proxy, startProxy } from '../faults/proxy.ts';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';
import { freePort, waitFor } from './peers/install.ts';
import { type S3Peer, startS3 } from './peers/s3.ts';

const manyFiles = 1050;
const inputs: Record<string, string> = {
  ...Object.fromEntries([5, 4, 3, 2, 1].map((day) => [`in/videos/day ${day}.ndjson`, sightings(day)])),
  'in/reviews/후기 1.ndjson': reviews(0),
  'in/reviews/후기 2.ndjson': reviews(1),
  'in/polls.ndjson': snapshots(0),
  ...listings(1),
  ...blog(1),
};
const landing = Array.from({ length: manyFiles }, (_, at) => ({
  key: `data/landing/events_${at}.json`,
  text: ndjson([{ video_id: `many-${at}`, text: 'TWICE MV', ts: now - 9e7, fetched_at: now - 8e7, view_count: at }]),
}));

const commands = (from: string) => [
  ['run', '--from', `${from}/videos`, '--seed', '1'],
  ['train', '--target', 'tier', '--models', 'LogisticRegression-lean'],
  ['review', '--from', `${from}/reviews/*.ndjson`],
  ['bicycle', '--from', `${from}/polls.ndjson`],
  ['parts', '--dt', today, '--from', `${from}/parts`],
  ['metrics', '--from', `${from}/blog`],
];

let s3: S3Peer;
let proxy: Proxy;
let local: Sandbox;
let remote: Sandbox;

/** Another machine: no files, and an empty cache. */
const machine = (env = {}) =>
  sandbox({
    ...s3.env,
    AWS_ENDPOINT_URL: proxy.endpoint,
    PIPELINE_ROOT: 's3://lake/team a/prod',
    PIPELINE_CACHE_DIR: 'cache',
    PIPELINE_NOW: new Date(now).toISOString(),
    ...env,
  });

async function expectSameTables() {
  const [here, there] = await Promise.all([folderLake(local.dir), bucketLake(s3, 'team a/prod')].map(contentsOf));
  // Rejects name their source, which is a path here and a URL there.
  for (const contents of [here!, there!]) {
    contents.set(
      'data/rejects',
      contents.get('data/rejects')!.map((row) => row.replace(/"source":"[^"]*?\bin\//, '')),
    );
  }
  expect(differences(here!, there!)).toEqual([]);
  return [...there!.keys()];
}

beforeAll(async () => {
  s3 = await startS3();
  proxy = await startProxy(s3.endpoint);
  await s3.request('PUT', 'inbox');
  local = sandbox({ PIPELINE_NOW: new Date(now).toISOString() });
  remote = machine();
  for (const [path, text] of Object.entries(inputs)) {
    local.write(path, text);
    await s3.put(`inbox/${path}`, text);
  }
  for (const { key, text } of landing) local.write(key, text);
  await mapInParallel(landing, 8, ({ key, text }) => s3.put(`lake/team a/prod/${key}`, text));
  await Promise.all([
    mapInParallel(commands('in'), 1, (args) => local.json(args)),
    mapInParallel(commands('s3://inbox/in'), 1, (args) => remote.json(args)),
  ]);
});
afterAll(async () => {
  proxy?.stop();
  await s3?.stop();
});

test('all five pipelines give the same tables from and to a bucket as on disk, past 1,000 keys', async () => {
  expect(await expectSameTables()).toEqual(
    expect.arrayContaining([
      ...['data/bronze', 'data/silver', 'data/gold/features', 'data/runs', 'data/review/jobs', 'data/bicycle/hourly'],
      ...['data/parts/tables/summary', 'data/metrics/article_metrics', 'data/gold/features.csv'],
    ]),
  );
  expect(await remote.query("SELECT total_videos, total_engagement FROM gold WHERE artist = 'TWICE'")).toEqual([
    { total_videos: manyFiles, total_engagement: (manyFiles * (manyFiles - 1)) / 2 },
  ]);
  expect(readdirSync(remote.dir)).toEqual(['cache']);
  expect(readdirSync(remote.path('cache/s3/in-use'))).toEqual([]);
});

test('a run with nothing new only reads, in under 30 requests even with an empty cache', async () => {
  proxy.use();
  expect(await machine().json(['run'])).toMatchObject({ bronze: { files: 0 } });
  expect(proxy.requests.length).toBeLessThan(30);
  expect(proxy.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
});

test('a new machine with a tiny cache carries on from the bucket alone', async () => {
  const fresh = machine({ PIPELINE_CACHE_SIZE: '20KB' });
  for (const box of [local, fresh]) {
    await box.json(['run', '--from', '-', '--seed', '1'], { input: sightings(0).replace('{"cut off\n', '') });
    await box.json(['maintain', '--grace', '0s']);
  }
  await expectSameTables();
  const kept = fresh.path('cache/s3/kept');
  expect(readdirSync(kept).reduce((sum, name) => sum + statSync(join(kept, name)).size, 0)).toBeLessThanOrEqual(20_480);

  expect(await fresh.json(['doctor', '--deep'])).toMatchObject({ ok: true });
  for (const args of [
    ['query', 'SELECT * FROM gold ORDER BY artist'],
    ['parts', 'find', '필터'],
  ]) {
    expect(await fresh.json(args)).toEqual(await local.json(args));
  }
  for (const args of [['status'], ['history', 'bronze'], ['runs'], ['scaffold']]) await fresh.json(args);
  await fresh.json(['export', 'gold', '--out', 's3://inbox/out/gold.csv']);
  const { stdout } = await local.run(['export', 'gold', '--out', '-']);
  expect(new Set(String(await s3.get('inbox/out/gold.csv')).split('\n'))).toEqual(new Set(stdout.split('\n')));
});

test('the dashboard shows the bucket as it shows the folder', async () => {
  const pages = await Promise.all(
    [local, machine()].map(async (box) => {
      const { child, output, done } = box.start(['ui', '--port', '0', '--json']);
      try {
        const { url } = await waitFor('the dashboard', () => JSON.parse(output.stdout));
        const names = ['ranking', 'review', 'parts', 'bicycle', 'metrics'];
        const replies = await Promise.all(names.map((name) => fetch(`${url}api/${name}`)));
        expect(replies.map(({ status }) => status)).toEqual(names.map(() => 200));
        return await Promise.all(replies.map((reply) => reply.text()));
      } finally {
        child.kill();
        await done;
      }
    }),
  );
  expect(pages[1]).toEqual(pages[0]);
  expect(pages[1]![0]).toContain('TWICE');
});

test('credentials and region may come from a profile', async () => {
  const unset = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_REGION'].map((name) => [name, undefined]);
  const box = machine({ ...Object.fromEntries(unset), AWS_CONFIG_FILE: 'config', AWS_SHARED_CREDENTIALS_FILE: 'keys' });
  expect(await box.run(['status'])).toMatchObject({ code: 1, stderr: expect.stringContaining('no AWS credentials') });

  box.write('config', '[profile team]\nregion = ap-northeast-2\n');
  box.write('keys', '[team]\naws_access_key_id = profile-key\naws_secret_access_key = profile-secret\n');
  proxy.use();
  await box.json(['status'], { env: { AWS_PROFILE: 'team' } });
  expect(proxy.requests[0]!.headers.authorization).toMatch(/Credential=profile-key\/\d+\/ap-northeast-2\//);
});

test('each way in which a store can be unusable gets one line and its exit code', async () => {
  const failure = async (root: string, env = {}) => {
    const { code, stderr } = await machine(env).run([
      'bicycle',
      '--from',
      local.path('in/polls.ndjson'),
      '--root',
      root,
    ]);
    expect(stderr).toMatch(/^error: .*\n$/);
    return `${code} ${stderr}`;
  };
  const closed = { AWS_ENDPOINT_URL: `http://127.0.0.1:${await freePort()}`, AWS_MAX_ATTEMPTS: '2' };
  expect(await failure('s3://lake/x', closed)).toMatch(/^75 .*ECONNREFUSED/);
  expect(await failure('s3://absent/x')).toMatch(/^1 .*NoSuchBucket.*Create the bucket/);
  expect(await failure('s3://')).toMatch(/^2 .*names no bucket/);
  expect(await failure('s3://lake/x', { PIPELINE_CACHE_SIZE: 'big' })).toMatch(/^2 .*PIPELINE_CACHE_SIZE/);
  proxy.use((request) => void delete request.headers['if-none-match']);
  expect(await failure('s3://lake/x')).toMatch(/^1 .*ignores conditional PUT/);
  expect(await s3.list('lake/x/')).toEqual([]);
});
