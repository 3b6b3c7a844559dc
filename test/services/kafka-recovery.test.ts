// What a stream meets over months: restored lakes, idle weeks, and producers that use Schema Registry.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { listTransactionsV0 } from '@platformatic/kafka';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openCluster } from '../../src/kafka/cluster.ts';
import { findDestination } from '../../src/kafka/destination.ts';
import { openProducer, openTransactionalProducer } from '../../src/kafka/producer.ts';
import { createLog } from '../../src/runtime/log.ts';
import { type Sandbox, sandbox } from '../support/cli.ts';
import { waitFor } from './peers/install.ts';
import { type KafkaPeer, startKafka } from './peers/kafka.ts';

let kafka: KafkaPeer;
beforeAll(async () => {
  kafka = await startKafka([
    'transactional.id.expiration.ms=2000',
    'transaction.remove.expired.transaction.cleanup.interval.ms=500',
    'producer.id.expiration.ms=2000',
    'producer.id.expiration.check.interval.ms=500',
  ]);
});
afterAll(() => kafka?.stop());

const review = (id: number) => JSON.stringify({ job_id: 'job', review_id: id, review_text: '좋아요', rating: 5 });
const flags = (name: string) => [
  ...['review', '--brokers', kafka.brokers, '--topic', name, '--rows-topic', `${name}-rows`],
  ...['--output-topic', `${name}-out`],
];

async function drain(lake: Sandbox, name: string, ids: number[]) {
  await kafka.produce(name, ids.map(review));
  const { code, stdout, stderr } = await lake.run([...flags(name), '--once', '--json']);
  expect(code, stderr).toBe(0);
  return { published: JSON.parse(stdout).published_reviews, stderr };
}

async function expectPublished(name: string, ids: number[]) {
  const read = async () =>
    (await kafka.consume(`${name}-rows`)).map(({ value }) => Number(JSON.parse(value).review_id));
  await waitFor('the commit marker', async () => (await read()).length >= ids.length);
  expect((await read()).sort()).toEqual(ids);
}

function ownCluster() {
  const [host, port] = kafka.brokers.split(':') as [string, string];
  const cluster = openCluster({ brokers: [{ host, port: Number(port) }], timeoutMs: 60_000 }, createLog('warn'));
  onTestFinished(cluster.close);
  return cluster;
}

test('a restored lake publishes every review that it takes in, and says that some may repeat', async () => {
  const [lake, backup] = [sandbox(), sandbox()];
  await drain(lake, 'restored', [1]);
  cpSync(lake.dir, backup.dir, { recursive: true });
  await drain(lake, 'restored', [2]);
  await drain(lake, 'restored', [3]);
  expect(await drain(backup, 'restored', [4])).toEqual({
    published: 3,
    stderr: expect.stringContaining('reviews was restored from an older copy'),
  });
  expect(await drain(backup, 'restored', [5])).toEqual({
    published: 1,
    stderr: expect.not.stringContaining('restored from'),
  });
  await expectPublished('restored', [1, 2, 2, 3, 3, 4, 5]);
});

test('a stream stops when its table is put back under it, and the next run skips nothing', async () => {
  const lake = sandbox();
  await kafka.produce('swapped', [review(1)]);
  const { child, output, done } = lake.start(flags('swapped'));
  onTestFinished(() => void child.kill('SIGKILL'));
  await waitFor('the first batch', () => output.stderr.includes(' batch 1: '));
  rmSync(lake.path('data/review'), { recursive: true });
  await kafka.produce('swapped', [review(2)]);
  expect(await done).toMatchObject({ code: 75, stderr: expect.stringContaining('while the stream ran') });
  expect((await drain(lake, 'swapped', [3])).published).toBe(3);
});

test('a bookmark of format 1, which is a bare version, carries over', async () => {
  const lake = sandbox();
  await drain(lake, 'old', [1]);
  // As the first release left it when killed after publishing: no tokens, and the bookmark only in Kafka.
  const log = lake.path('data/review/reviews/_delta_log');
  const commits = readdirSync(log).map((name) => `${log}/${name}`);
  rmSync(commits.pop()!);
  for (const path of commits) writeFileSync(path, readFileSync(path, 'utf8').replace(/^.*\/token".*\n/gm, ''));
  const [, id] = /"metaData":\{"id":"(.*?)"/.exec(readFileSync(commits[0]!, 'utf8'))!;
  const cluster = ownCluster();
  const producer = await openTransactionalProducer(
    cluster,
    `pipeline-review-${id}`,
    await findDestination(cluster, 'old-out'),
  );
  await producer.commit(JSON.stringify({ [id!]: commits.length - 1 }));

  expect(await drain(lake, 'old', [2])).toEqual({ published: 1, stderr: expect.not.stringContaining('warning') });
  await expectPublished('old', [1, 2]);
});

test('a stream goes on after Kafka has expired its idle transactional id', async () => {
  await kafka.produce('idle', [review(1)]);
  const { child, output, done } = sandbox().start(flags('idle'));
  onTestFinished(() => void child.kill('SIGKILL'));
  const finished = (batch: number) =>
    waitFor(`batch ${batch}`, () => output.stderr.includes(` batch ${batch}: `) || child.exitCode !== null);
  await finished(1);
  const broker = await ownCluster().anyBroker();
  await waitFor(
    'the expiry',
    async () => (await listTransactionsV0.api.async(broker, [], [])).transactionStates.length === 0,
  );
  await kafka.produce('idle', [review(2)]);
  await finished(2);
  child.kill('SIGTERM');
  expect(await done).toMatchObject({ code: 0, stderr: expect.stringContaining('expired the idle transactional id') });
  await expectPublished('idle', [1, 2]);
});

test("JSON behind Schema Registry's header is read, and Avro and Protobuf are named", async () => {
  // The id 123 is the byte of an opening brace.
  const framed = (payload: Buffer) => ({
    key: Buffer.from('k'),
    value: Buffer.concat([Buffer.of(0, 0, 0, 0, 123), payload]),
  });
  const [avro, protobuf] = [Buffer.from('\x06job\x02'), Buffer.from('\x00\x0a\x03job')];
  const cluster = ownCluster();
  const topic = await findDestination(cluster, 'framed');
  await (await openProducer(cluster)).send(topic, [avro, Buffer.from(review(1)), protobuf].map(framed));
  const lake = sandbox();
  expect((await drain(lake, 'framed', [2])).published).toBe(2);
  const reject = { reason: expect.stringMatching(/Avro or Protobuf.*123/) };
  expect(await lake.query('SELECT reason FROM rejects')).toEqual([reject, reject]);
});
