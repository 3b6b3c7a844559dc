import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { demoSnapshots } from '../../src/pipelines/bicycle/demo.ts';
import { demoReviews } from '../../src/pipelines/review/demo.ts';
import { type Sandbox, sandbox } from '../support/cli.ts';
import { waitFor } from './peers/install.ts';
import { type KafkaPeer, startKafka } from './peers/kafka.ts';

let kafka: KafkaPeer;
beforeAll(async () => void (kafka = await startKafka()));
afterAll(() => kafka?.stop());

/** With --verbose, a run logs each of these steps as it finishes it. */
const reviewKills = [
  /rejects: committed/,
  /reviews: committed version [2-9]/,
  /review_jobs: committed/,
  /review_completions: committed/,
  /sent \d+ reviews/,
  /committed the Kafka transaction/,
  /sent \d+ reviews/,
  /committed the Kafka transaction/,
];
const bicycleKills = [/rejects: committed/, /bicycle: committed/, /bicycle_hourly: committed/, /AS WITH kept AS/];

const waves = <Item>(items: Item[], count: number) =>
  Array.from({ length: count }, (_, at) => items.slice((at * items.length) / count, ((at + 1) * items.length) / count));

function stream(lake: Sandbox, args: string[]) {
  const running = lake.start([...args, '--brokers', kafka.brokers, '--broker-timeout', '4m', '--verbose']);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  const at = (step: RegExp) =>
    new Promise<void>((resolve, reject) => {
      const from = running.output.stderr.length;
      running.child.stderr.on('data', () => step.test(running.output.stderr.slice(from)) && resolve());
      void running.done.then(({ stderr }) => reject(new Error(`the run ended before ${step}\n${stderr.slice(-2000)}`)));
    });
  return { ...running, at };
}

async function killAt(lake: Sandbox, args: string[], step: RegExp) {
  const { child, done, at } = stream(lake, args);
  await at(step);
  child.kill('SIGKILL');
  await done;
}

/** Crashes the broker as a batch is being stored, and expects the same process to carry on with the next. */
async function rideOutRestart(lake: Sandbox, args: string[], step: RegExp, produceMore: () => Promise<unknown>) {
  const { child, output, done, at } = stream(lake, args);
  await at(step);
  await kafka.crash();
  await kafka.restart();
  const finished = (batch: number) =>
    waitFor(`batch ${batch}`, () => output.stderr.includes(` batch ${batch}: `) || child.exitCode !== null);
  await finished(1);
  await produceMore();
  await finished(2);
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);
}

async function expectSameTables(lake: Sandbox, calm: Sandbox, queries: string[]) {
  for (const sql of queries)
    expect(await lake.query(`${sql} ORDER BY ALL`), sql).toEqual(await calm.query(`${sql} ORDER BY ALL`));
}

test('review: kills at every step and a broker crash lose nothing and repeat nothing', async () => {
  const lines = [...demoReviews({ rows: 5000, jobs: 60, crawledMs: Date.parse('2025-09-10') })];
  const ids = new Map<string, Set<string>>();
  for (const { job_id, review_id } of lines.map((line) => JSON.parse(line))) {
    ids.set(job_id, (ids.get(job_id) ?? new Set()).add(review_id));
  }
  const reports = [...ids].map(([job_id, { size }]) =>
    JSON.stringify({ job_id, step: 'collection', status: 'done', expected_count: size }),
  );
  const topics = (name: string) => [
    ...['review', '--topic', 'in', '--output-topic', `${name}-out`, '--rows-topic', `${name}-rows`],
    ...['--agg-topic', `${name}-agg`, '--control-topic', `${name}-control`],
  ];
  const reviewWaves = waves(lines, reviewKills.length + 2);
  // Every other wave of reports comes before its reviews, and the rest after.
  const reportWaves = waves(reports, 2 * 5).map((_, at, all) => all[at % 2 ? all.length - at : at]!);
  async function produce() {
    await kafka.produce('in', [...reviewWaves.shift()!, `broken ${reviewWaves.length}`]);
    await kafka.produce('rough-control', reportWaves.shift()!);
  }

  const [rough, calm] = [sandbox(), sandbox()];
  for (const step of reviewKills) await produce().then(() => killAt(rough, topics('rough'), step));
  await produce();
  await rideOutRestart(rough, topics('rough'), /sent \d+ reviews/, produce);
  await rough.json([...topics('rough'), '--brokers', kafka.brokers, '--once']);

  await kafka.produce('calm-control', reports);
  await calm.json([...topics('calm'), '--brokers', kafka.brokers, '--once']);
  const tables = ['reviews', 'review_jobs', 'review_completions'].map((table) => `SELECT * FROM ${table}`);
  await expectSameTables(rough, calm, [...tables, 'SELECT source, line, raw, reason FROM rejects']);

  const read = async (topic: string) =>
    (await kafka.consume(topic)).map(({ key, value }) => ({ key, ...JSON.parse(value) }));
  const expected = [...ids].flatMap(([job, reviews]) => [...reviews].map((id) => `${job} ${id}`)).sort();
  const nested = (await read('rough-out')).flatMap(({ key, reviews }) =>
    reviews.map((it: any) => `${key} ${it.review_id}`),
  );
  expect(nested.sort()).toEqual(expected);
  expect((await read('rough-rows')).map((row) => `${row.job_id} ${row.review_id}`).sort()).toEqual(expected);
  const completions = (await read('rough-control')).filter(({ step }) => step === 'transform');
  expect(completions.map(({ key, actual_count }) => `${key} ${actual_count}`).sort()).toEqual(
    [...ids].map(([job, { size }]) => `${job}|transform ${size}`).sort(),
  );
  const latest = async (topic: string) => Object.fromEntries((await read(topic)).map((row) => [row.key, row]));
  expect(await latest('rough-agg')).toEqual(await latest('calm-agg'));
});

test('bicycle: kills at every step and a broker crash give the tables of an undisturbed run', async () => {
  const lines = [...demoSnapshots({ rows: 3000, stations: 40, startMs: Date.parse('2025-09-10T12:00:00Z') })];
  // Each wave has snapshots from all hours, so that most arrive late.
  const count = bicycleKills.length + 2;
  const pending = Array.from({ length: count }, (_, wave) => lines.filter((_line, at) => (at % 7) % count === wave));
  const produce = () => kafka.produce('bikes', [...pending.shift()!, `broken ${pending.length}`]);
  const args = ['bicycle', '--topic', 'bikes'];

  const [rough, calm] = [sandbox(), sandbox()];
  await kafka.createTopic('bikes', 4);
  await rough.json([...args, '--brokers', kafka.brokers, '--once']);
  for (const step of bicycleKills) await produce().then(() => killAt(rough, args, step));
  await produce();
  await rideOutRestart(rough, args, /bicycle: committed/, produce);
  await rough.json([...args, '--brokers', kafka.brokers, '--once']);

  const { added } = await calm.json([...args, '--brokers', kafka.brokers, '--once']);
  expect(added).toBe(new Set(lines).size);
  await expectSameTables(rough, calm, [
    'SELECT * EXCLUDE (import_id, import_source, imported_at) FROM bicycle',
    'SELECT * FROM bicycle_hourly',
    'SELECT source, line FROM rejects',
  ]);
});

test('a second review run on one lake takes over, and the first exits without a duplicate', async () => {
  const lake = sandbox();
  const args = ['review', '--topic', 'twice', '--rows-topic', 'twice-rows'];
  const [early, late] = waves([...demoReviews({ rows: 90, jobs: 3, crawledMs: 0 })], 2);
  await kafka.produce('twice', early!);
  const first = stream(lake, args);
  await first.at(/ batch 1: /);
  await lake.json([...args, '--brokers', kafka.brokers, '--once']);
  await kafka.produce('twice', late!);
  expect(await first.done).toMatchObject({ code: 75, stderr: expect.stringContaining('another run on this lake') });
  await lake.json([...args, '--brokers', kafka.brokers, '--once']);
  await waitFor('the commit marker', async () => (await kafka.consume('twice-rows')).length >= 90);
  expect(await kafka.consume('twice-rows')).toHaveLength(90);
});
