import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/lake/open-store.ts';
import type { Store } from '../../src/lake/store.ts';
import { createLog } from '../../src/runtime/log.ts';
import { mapInParallel } from '../../src/runtime/parallel.ts';
import { type Proxy, type Request, startProxy, type Verdict } from '../faults/proxy.ts';
import { sandbox } from '../support/cli.ts';
import { listen, startProxy as startForwardProxy } from '../support/proxy.ts';
import { type S3Peer, startS3 } from './peers/s3.ts';

let s3: S3Peer;
let proxy: Proxy;
beforeAll(async () => {
  s3 = await startS3();
  proxy = await startProxy(s3.endpoint);
});
afterAll(async () => {
  proxy?.stop();
  await s3?.stop();
});
beforeEach(() => proxy.use());

const open = (prefix: string, settings = {}) =>
  openStore(`s3://lake/${prefix}`, {
    env: { ...s3.env, AWS_ENDPOINT_URL: proxy.endpoint, AWS_MAX_ATTEMPTS: '3', ...settings },
    log: createLog('warn'),
  });
const readAll = async (store: Store) =>
  (await store.localPaths(await store.list(''))).map((path) => readFileSync(path, 'utf8'));

/** Gives the verdict to the first request that matches. */
function breakOnce(matches: (request: Request) => boolean, verdict: Verdict, meanwhile?: () => Promise<unknown>) {
  let isDone = false;
  proxy.use(async (request) => {
    if (isDone || !matches(request)) return 'pass';
    isDone = true;
    await meanwhile?.();
    return verdict;
  });
}

test('of writers racing for one key, one wins, and nothing else is left in the bucket', async () => {
  const key = 'x=A%2FA/한글 +&?#.json';
  const writers = await Promise.all([0, 1, 2, 3, 4, 5].map(() => open('race/')));
  const won = await Promise.all(writers.map((store, at) => store.create(key, `writer ${at}`)));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(String(await s3.get(`lake/race/${key}`))).toBe(`writer ${won.indexOf(true)}`);
  expect((await writers[0]!.list('')).map((object) => object.key)).toEqual([key]);
  expect(String(await writers[0]!.readRange(key, 1, 4))).toBe('rite');
  expect(await writers[0]!.read('absent')).toBeUndefined();
  await writers[0]!.move(key, `${key}2`);
  expect(await readAll(writers[0]!)).toEqual([`writer ${won.indexOf(true)}`]);
  await writers[0]!.remove([`${key}2`, 'absent']);
  expect(await s3.list('lake/race/')).toEqual([]);
});

test('a listing pages past 1,000 keys, and keeps to its folder', async () => {
  const keys = Array.from({ length: 2100 }, (_, at) => `t/${String(at).padStart(4, '0')}`);
  await mapInParallel([...keys, 't2/other', 't/folder/'], 8, (key) => s3.put(`lake/many/${key}`, 'x'));
  const store = await open('many');
  expect((await store.list('t')).map(({ key }) => key)).toEqual(keys);
  expect(proxy.requests).toHaveLength(3);
  expect((await store.list('t/', { after: 't/0999' })).map(({ key }) => key)).toEqual(keys.slice(1000));
});

test.each([
  ['ignores', (request: Request) => void delete request.headers['if-none-match']],
  ['lacks', ({ headers }: Request) => (headers['if-none-match'] ? { status: 501, code: 'NotImplemented' } : undefined)],
])('a store that %s the condition is read but never written', async (name, rule) => {
  await s3.put(`lake/${name}/old`, 'kept');
  proxy.use(rule);
  const store = await open(name);
  expect(await readAll(store)).toEqual(['kept']);
  for (const write of [() => store.create('a', '1'), () => store.replace('old', '2'), () => store.remove(['old'])]) {
    await expect(write()).rejects.toMatchObject({ exitCode: 1, message: expect.stringContaining('If-None-Match') });
  }
  expect(await s3.list(`lake/${name}/`)).toEqual([`lake/${name}/old`]);
});

test.each(['hold-reply', 'drop-reply', 'error-reply', 'drop-request'] as const)(
  'after %s, a writer learns whose commit it is',
  async (verdict) => {
    const store = await open(verdict, { PIPELINE_S3_TIMEOUT: '2s' });
    breakOnce(({ url }) => url.includes('/ours'), verdict);
    expect(await store.create('ours', 'mine')).toBe(true);
    breakOnce(
      ({ url }) => url.includes('/theirs'),
      verdict,
      () => s3.put(`lake/${verdict}/theirs`, 'your'),
    );
    expect(await store.create('theirs', 'mine')).toBe(false);
    expect(await readAll(store)).toEqual(['mine', 'your']);
  },
);

test('a large file goes up and comes down in parts, through lost replies', async () => {
  const box = sandbox();
  const bytes = randomBytes(20 * 2 ** 20);
  const store = await open('large');
  breakOnce(({ method, url }) => method === 'POST' && url.includes('uploadId'), 'drop-reply');
  expect(await store.createFromFile('big.bin', box.write('a', bytes))).toBe(true);
  expect(proxy.requests.filter(({ url }) => url.includes('partNumber'))).toHaveLength(3);
  expect((await s3.get('lake/large/big.bin')).equals(bytes)).toBe(true);
  expect(await store.createFromFile('big.bin', box.write('b', bytes))).toBe(false);
  expect([existsSync(box.path('a')), existsSync(box.path('b'))]).toEqual([false, true]);
  expect(proxy.requests.at(-1)!.method).toBe('DELETE');

  const elsewhere = await open('large', { PIPELINE_CACHE_DIR: box.path('cache') });
  breakOnce(({ headers }) => headers.range?.startsWith('bytes=8') ?? false, 'cut-reply');
  const [path] = await elsewhere.localPaths(await elsewhere.list(''));
  expect(readFileSync(path!).equals(bytes)).toBe(true);
  expect(proxy.requests.filter(({ headers }) => headers.range)).toHaveLength(4);
});

test('retries are bounded, a store that is down means "try later", and a refusal is not retried', async () => {
  const store = await open('down');
  proxy.use(() => ({ status: 503, code: 'SlowDown' }));
  await expect(store.read('a')).rejects.toMatchObject({ exitCode: 75 });
  expect(proxy.requests).toHaveLength(3);
  proxy.use(() => ({ status: 403, code: 'AccessDenied' }));
  await expect(store.read('a')).rejects.toMatchObject({
    exitCode: 1,
    message: expect.stringContaining('s3:GetObject'),
  });
  expect(proxy.requests).toHaveLength(1);
  proxy.use();
  breakOnce(({ url }) => url.includes('/busy'), { status: 409, code: 'ConditionalRequestConflict' });
  expect(await store.create('busy', '1')).toBe(true);
  breakOnce(() => true, 'cut-reply');
  expect(await store.list('')).toHaveLength(1);
});

test('the cache spares downloads, and never serves a key that was made again', async () => {
  const store = await open('fresh');
  const part = { key: `t/part-${randomUUID()}.parquet`, size: 4, modifiedAt: 0 };
  await store.create('log.json', 'old');
  await store.createFromFile(part.key, sandbox().write('part', 'rows'));
  const later = await open('fresh');
  const [log] = await later.list('');
  proxy.use();
  expect((await later.localPaths([part, log!])).map((path) => basename(path))).toEqual([
    basename(part.key),
    'log.json',
  ]);
  expect(proxy.requests).toEqual([]);

  await s3.put('lake/fresh/log.json', 'new');
  expect(await readAll(later)).toEqual(['new', 'rows']);
  await s3.put('lake/fresh/log.json', '3rd');
  const [described] = await later.localPaths([{ key: 'log.json', size: 3, modifiedAt: 0 }]);
  expect(readFileSync(described!, 'utf8')).toBe('3rd');
});

test('the cache keeps to its size without taking files that are in use, and drops what is deleted', async () => {
  const folder = sandbox().dir;
  const kept = () => readdirSync(join(folder, 's3/kept')).map((name) => statSync(join(folder, 's3/kept', name)).size);
  const texts = [...'abcdefghij'].map((letter) => letter.repeat(4096));
  for (const text of texts) await s3.put(`lake/limit/${text[0]}`, text);
  const store = await open('limit', { PIPELINE_CACHE_DIR: folder, PIPELINE_CACHE_SIZE: '10KB' });
  expect(await readAll(store)).toEqual(texts);
  expect(kept()).toEqual([4096, 4096]);
  await store.remove(texts.map((text) => text[0]!));
  expect(kept()).toEqual([]);
});

test('requests go through HTTP_PROXY, whose refusal is named', async () => {
  const forward = await startForwardProxy({ login: 'me:hunter2' });
  onTestFinished(forward.close);
  const store = await open('proxied', { HTTP_PROXY: forward.url.replace('//', '//me:hunter2@') });
  await store.replace('한 글', 'text');
  expect(await readAll(store)).toEqual(['text']);
  expect(forward.seen).toEqual(proxy.requests.map(({ method, url }) => `${method} ${proxy.endpoint}${url}`));
  await expect((await open('proxied', { http_proxy: forward.url })).read('a')).rejects.toMatchObject({
    exitCode: 1,
    message: expect.stringMatching(/\(http_proxy\).*407/),
  });
  const excepted = await open('proxied', { HTTP_PROXY: forward.url, NO_PROXY: '127.0.0.1' });
  expect(await excepted.stat('한 글')).toMatchObject({ key: '한 글', size: 4 });
});

test('every upload carries the checksum that Object Lock asks for', async () => {
  const md5 = (bytes: Buffer) => createHash('md5').update(bytes).digest('base64');
  proxy.use(({ method, headers }) =>
    method === 'PUT' && !headers['content-md5'] ? { status: 400, code: 'InvalidRequest' } : 'pass',
  );
  const store = await open('locked');
  const bytes = randomBytes(9 * 2 ** 20);
  await store.create('small', 'text');
  await store.create('large', bytes);
  const sent = proxy.requests.map(({ headers }) => headers['content-md5']);
  const bodies = [Buffer.from('text'), bytes.subarray(0, 8 * 2 ** 20), bytes.subarray(8 * 2 ** 20)];
  expect(sent).toEqual(expect.arrayContaining(bodies.map(md5)));
});

test.each([
  [
    403,
    'AccessDenied',
    'User: a is not authorized to perform: kms:Decrypt on resource: k',
    /allow kms:GenerateDataKey/,
  ],
  [400, 'KMS.DisabledException', 'k is disabled.', /KMS key.*is enabled/],
  [403, 'AccessDenied', 'not authorized to perform: s3:GetObject on resource: kms-logs/a', /Allow s3:ListBucket/],
])('a %i %s that says "%s" gets its own advice', async (status, code, message, advice) => {
  const server = await listen(
    createServer((_, response) => {
      response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`);
    }),
  );
  onTestFinished(server.close);
  const store = await open('encrypted', { AWS_ENDPOINT_URL: `http://127.0.0.1:${server.port}` });
  await expect(store.read('a')).rejects.toThrow(advice);
});

test('a cached file has a name that Windows allows', async () => {
  await s3.put('lake/colons/2026-03-01T09:00:00?.csv', 'a');
  const store = await open('colons');
  expect((await store.localPaths(await store.list(''))).map((path) => basename(path))).toEqual([
    '2026-03-01T09_00_00_.csv',
  ]);
});

test('--from one object lists nothing, and export writes a folder of Parquet to a bucket', async () => {
  await s3.put('lake/inbox/videos.csv', 'video_id,title,published_at\nv1,aespa,2026-02-01T00:00:00Z\n');
  const lake = sandbox({ ...s3.env, AWS_ENDPOINT_URL: proxy.endpoint, PIPELINE_NOW: '2026-03-01T00:00:00Z' });
  await lake.json(['run', '--from', 's3://lake/inbox/videos.csv']);
  expect(proxy.requests.filter(({ url }) => url.includes('list-type'))).toEqual([]);

  await s3.put('lake/athena/ingest_date=2026-02-01/bronze-export-0.parquet', 'outdated');
  await lake.json(['export', 'bronze', '--out', 's3://lake/athena/']);
  const key = 'lake/athena/ingest_date=2026-03-01/bronze-export-0.parquet';
  expect(await s3.list('lake/athena/')).toEqual([key]);
  lake.write('copy.parquet', await s3.get(key));
  expect(await lake.query("SELECT video_id FROM 'copy.parquet'")).toEqual([{ video_id: 'v1' }]);
});
