import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openCluster } from '../../src/kafka/cluster.ts';
import { findDestination } from '../../src/kafka/destination.ts';
import { openProducer, openTransactionalProducer } from '../../src/kafka/producer.ts';
import { createLog } from '../../src/runtime/log.ts';
import { type Sandbox, sandbox } from '../support/cli.ts';
import { apiRow, startSeoulApi } from '../support/seoul.ts';
import { freePort, waitFor } from './peers/install.ts';
import { type KafkaPeer, kafkaUser, startKafka } from './peers/kafka.ts';

let kafka: KafkaPeer;
beforeAll(async () => void (kafka = await startKafka()));
afterAll(() => kafka?.stop());

const snapshots = (name: string, count: number) =>
  Array.from({ length: count }, (_, at) =>
    JSON.stringify({
      stt_id: `${name}-${at}`,
      stt_nm: '망원역 1번출구 앞',
      tot_prk_cnt: at,
      crt_dttm: '2025-01-12 15:23:00',
    }),
  );
const review = (job_id: string, review_id: number, review_content = '좋아요') =>
  JSON.stringify({ job_id, review_id, review_content, review_rating: 5, review_date: '2025.09.10' });
const report = (job_id: string, status: string, expected_count?: number) =>
  JSON.stringify({ job_id, step: 'collection', status, expected_count });
const values = async (topic: string) => (await kafka.consume(topic)).map(({ value }) => JSON.parse(value));

const bicycle = (topic: string) => ['bicycle', '--brokers', kafka.brokers, '--topic', topic, '--once'];
const drain = (lake: Sandbox, topic: string, ...flags: string[]) => lake.json([...bicycle(topic), ...flags]);

function ownCluster() {
  const [host, port] = kafka.brokers.split(':') as [string, string];
  const cluster = openCluster({ brokers: [{ host, port: Number(port) }], timeoutMs: 60_000 }, createLog('warn'));
  onTestFinished(cluster.close);
  return cluster;
}

test('all four codecs, as librdkafka writes them and as Java does', async () => {
  const lake = sandbox();
  for (const codec of ['gzip', 'snappy', 'lz4', 'zstd']) {
    await kafka.produce('from-kcat', snapshots(`kcat-${codec}`, 500), '-z', codec);
    // The broker compresses these itself, with the Java client's codecs. They fill more than one snappy block.
    await kafka.createTopic(codec, 1, { 'compression.type': codec });
    await kafka.produce(codec, snapshots(codec, 2000), '-X', 'linger.ms=200');
    expect(await drain(lake, codec)).toMatchObject({ added: 2000, rejected: 0, lag: 0 });
  }
  expect(await drain(lake, 'from-kcat')).toMatchObject({ added: 2000, rejected: 0 });
});

test('malformed messages go to rejects, and aborted ones are never seen', async () => {
  await kafka.createTopic('mixed', 1);
  const [first, aborted, committed, last] = snapshots('ST', 4) as [string, string, string, string];
  await kafka.produce('mixed', ['not json', first, '{"stt_id":', '[1]', '{"stt_id":"ST-9","tot_prk_cnt":"many"}']);
  await kafka.produce('mixed', ['tombstone#'], '-K', '#', '-Z');

  const cluster = ownCluster();
  const mixed = await findDestination(cluster, 'mixed');
  const abandoned = await openTransactionalProducer(cluster, 'writer', mixed);
  await abandoned.send(mixed, [{ key: Buffer.from('k'), value: Buffer.from(aborted) }]);
  await kafka.produce('mixed', [committed], '-X', 'transactional.id=writer');
  await expect(abandoned.commit('too late')).rejects.toThrow(/took over/);
  await kafka.produce('mixed', [last]);
  await waitFor('the commit marker', async () => (await kafka.consume('mixed')).some(({ value }) => value === last));

  const lake = sandbox();
  const { code, stderr } = await lake.run(bicycle('mixed'));
  expect({ code, stderr }).toEqual({
    code: 0,
    stderr: 'mixed batch 1: 8 rows (3 new, 0 duplicate, 5 rejected), lag 0\n',
  });
  expect(await lake.query('SELECT list(stt_id ORDER BY stt_id) AS ids FROM bicycle')).toEqual([
    { ids: ['ST-0', 'ST-2', 'ST-3'] },
  ]);
  const rejects = await lake.query('SELECT source, line, raw FROM rejects ORDER BY line');
  expect(rejects.map(({ line }) => line)).toEqual([0, 2, 3, 4, 5]);
  expect(rejects[0]).toEqual({ source: 'mixed/0', line: 0, raw: 'not json' });
});

test('latest holds for the first run only, lost offsets are reported, and a topic made again is read again', async () => {
  const lake = sandbox();
  await kafka.createTopic('aging', 1);
  await kafka.produce('aging', snapshots('before', 5));
  expect(await drain(lake, 'aging', '--starting-offsets', 'latest')).toMatchObject({ rows: 0 });
  await kafka.produce('aging', snapshots('after', 10));
  await kafka.admin.deleteRecords({ topics: [{ name: 'aging', partitions: [{ partition: 0, offset: 8n }] }] });
  const { stdout, stderr } = await lake.run([...bicycle('aging'), '--starting-offsets', 'latest', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ added: 7, lost_offsets: 3 });
  expect(stderr).toContain('aging/0: 3 offsets (5 to 7) were lost to retention');
  expect(await drain(lake, 'aging', '--group', 'other', '--starting-offsets', '{"aging":{"0":13}}')).toMatchObject({
    rows: 2,
  });

  await kafka.admin.deleteTopics({ topics: ['aging'] });
  await waitFor('the deletion', async () => !(await kafka.admin.listTopics()).includes('aging'));
  await kafka.createTopic('aging', 1);
  await kafka.produce('aging', snapshots('anew', 20));
  expect(await drain(lake, 'aging', '--starting-offsets', 'latest')).toMatchObject({ added: 20, lost_offsets: 0 });
  await kafka.admin.createPartitions({ topics: [{ name: 'aging', count: 2, assignments: null }] });
  await waitFor('the new partition', () => kafka.produce('aging', snapshots('wider', 4), '-p', '1').then(() => true));
  expect(await drain(lake, 'aging', '--starting-offsets', 'latest')).toMatchObject({ added: 4 });
  expect(await lake.run(bicycle('mistyped'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no topic mistyped'),
  });
});

test('TLS with each SASL mechanism; a wrong password or an unknown authority is an error', async () => {
  await kafka.produce('secure', snapshots('ST', 3));
  const connect = (password: string, ...flags: string[]) =>
    sandbox({ KAFKA_SASL_USERNAME: kafkaUser.name, KAFKA_SASL_PASSWORD: password }).run([
      ...['bicycle', '--brokers', kafka.secureBrokers, '--topic', 'secure', '--once', ...flags],
    ]);
  for (const mechanism of ['plain', 'scram-sha-256', 'SCRAM-SHA-512']) {
    const ran = await connect(kafkaUser.password, '--tls-ca', kafka.caFile, '--sasl-mechanism', mechanism);
    expect(ran).toMatchObject({ code: 0, stdout: expect.stringContaining('3 new snapshots') });
  }
  const refused = await connect('not-the-password', '--tls-ca', kafka.caFile, '--verbose');
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('KAFKA_SASL_PASSWORD') });
  expect(refused.stderr).not.toContain('not-the-password');
  expect(await connect(kafkaUser.password, '--tls')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--tls-ca'),
  });
});

test('a closed port and a server that never answers both give exit 75, and leave the lake empty', async () => {
  const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const lake = sandbox();
  const results = await Promise.all([
    lake.run(['review', '--brokers', `127.0.0.1:${await freePort()}`]),
    lake.run(['bicycle', '--brokers', `127.0.0.1:${(silent.address() as AddressInfo).port}`]),
  ]);
  for (const ran of results)
    expect(ran).toMatchObject({ code: 75, stderr: expect.stringMatching(/^error: Kafka at .*\n$/) });
  expect(existsSync(lake.path('data'))).toBe(false);
});

test('a job completes once, in either order of arrival, on the default topics', async () => {
  const lake = sandbox();
  const { child, output, done } = lake.start(['review', '--brokers', kafka.brokers]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const [input, control] = ['realtime-review-collection-topic', 'job-control-topic'];
  const completions = async () => (await kafka.consume(control)).filter(({ key }) => key.endsWith('|transform'));
  await waitFor('the stream', () => output.stderr.includes('Reading'));

  await kafka.produce(control, [
    report('told-first', 'done', 2),
    report('short', 'done', 2),
    report('failed', 'fail', 0),
  ]);
  await kafka.produce(control, [report('none', 'done', 0), report('uncounted', 'done')]);
  await waitFor('the empty job', async () => (await completions()).length === 1);
  await kafka.produce(input, [review('told-first', 1), review('told-first', 2, ''), review('told-last', 1)]);
  await kafka.produce(input, [review('short', 1), review('short', 1)]);
  await waitFor('the reviews', async () => (await values('review-rows')).length === 4);
  await kafka.produce(control, [report('told-last', 'done', 1), report('told-first', 'done', 2)]);
  await waitFor('three completions', async () => (await completions()).length === 3);
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);

  await kafka.produce(input, [review('told-last', 2)]);
  expect(await lake.json(['review', '--brokers', kafka.brokers, '--once'])).toMatchObject({ published_completions: 0 });
  const timestamp = expect.stringMatching(/^\d{4}-.*Z$/);
  const event = (job_id: string, count: number) =>
    ({ job_id, step: 'transform', status: 'done', expected_count: count, actual_count: count, timestamp }) as const;
  expect(Object.fromEntries((await completions()).map(({ key, value }) => [key, JSON.parse(value)]))).toEqual({
    'none|transform': event('none', 0),
    'told-first|transform': event('told-first', 2),
    'told-last|transform': event('told-last', 1),
  });
  expect((await lake.json(['status'])).pending).toEqual([
    'review job short is stuck at 1 of 2 reviews',
    'review job failed failed in the crawler, after 0 reviews',
  ]);
  await waitFor('the statistics', async () => {
    const latest = (await values('review-agg-by-job')).findLast(({ job_id }) => job_id === 'told-last');
    return latest.valid_reviews === 2 && latest.avg_rating === 5;
  });
});

test('keys go to the partitions that the Java client picks, as joins in Kafka Streams need', async () => {
  const keys = [...Array.from({ length: 40 }, (_, at) => `${'작업-'.repeat(at % 7)}${at}`), 'k'.repeat(200_000)];
  for (const topic of ['ours', 'theirs']) await kafka.createTopic(topic, 7);
  await kafka.produce(
    'theirs',
    keys.map((key) => `${key}#x`),
    '-K',
    '#',
    '-X',
    'partitioner=murmur2',
  );
  const cluster = ownCluster();
  const messages = keys.map((key) => ({ key: Buffer.from(key), value: Buffer.from('x') }));
  await (await openProducer(cluster)).send(await findDestination(cluster, 'ours'), messages);
  const places = async (topic: string) =>
    (await kafka.consume(topic)).map(({ key, partition }) => `${partition} ${key}`).sort();
  expect(await places('ours')).toEqual(await places('theirs'));
});

test("a large job is split under the topic's limit, and no text is cut", async () => {
  await kafka.createTopic('small', 1, { 'max.message.bytes': '20000' });
  const long = '아주 긴 리뷰입니다. '.repeat(3000);
  const noise = randomBytes(30_000).toString('base64');
  await kafka.produce('large', [
    ...Array.from({ length: 300 }, (_, at) => review('big', at)),
    review('big', 300, long),
    review('big', 301, noise),
  ]);
  const lake = sandbox();
  const topics = [
    '--topic',
    'large',
    '--output-topic',
    'small',
    '--rows-topic',
    'r',
    '--agg-topic',
    'a',
    '--control-topic',
    'c',
  ];
  await lake.json(['review', '--brokers', kafka.brokers, '--once', ...topics]);

  const envelopes = await waitFor(
    'the commit marker',
    async () => (await values('small')).length > 0 && values('small'),
  );
  const reviews = (envelopes as any[]).flatMap((envelope) => envelope.reviews);
  expect(reviews.map(({ review_id }) => Number(review_id)).sort((a, b) => a - b)).toEqual([...Array(301).keys()]);
  expect(reviews.find(({ review_id }) => review_id === '300').review_text).toBe(long);
  const [reject, ...others] = await lake.query('SELECT raw, reason FROM rejects');
  expect([JSON.parse(reject.raw).reviews[0].review_text, reject.reason, others]).toEqual([
    noise,
    expect.stringContaining('max.message.bytes'),
    [],
  ]);
});

test('--poll --publish is the producer that --brokers reads', async () => {
  const api = await startSeoulApi([
    [apiRow(4, 7), apiRow(5, 0)],
    [apiRow(4, 5), apiRow(5, 1)],
  ]);
  onTestFinished(api.stop);
  const lake = sandbox(api.env);
  const publish = () => lake.json(['bicycle', '--poll', '--publish', '--once', '--brokers', kafka.brokers]);
  expect([await publish(), await publish()]).toEqual(Array(2).fill({ polls: 1, published: 2 }));
  expect((await values('apis.seouldata.rt-bicycle')).find(({ stt_id }) => stt_id === 'ST-4')).toEqual({
    stt_id: 'ST-4',
    stt_nm: '4. 망원역 앞',
    tot_prk_cnt: 7,
    tot_rack_cnt: 10,
    stt_lttd: '37.55564880',
    stt_lgtd: '126.91062927',
    crt_dttm: expect.stringMatching(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/),
  });
  expect(await lake.json(['bicycle', '--brokers', kafka.brokers, '--once'])).toMatchObject({ rentals: 2, returns: 1 });
});
