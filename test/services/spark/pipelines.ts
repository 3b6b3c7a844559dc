// Every pipeline gives the same tables on each engine. The steps and checks of most are in scenarios.ts.
import { expect, test } from 'vitest';
import { localStore } from '../../../src/lake/local-store.ts';
import { openStore } from '../../../src/lake/open-store.ts';
import { demoJobId, demoReviews } from '../../../src/pipelines/review/demo.ts';
import { realData, sandbox } from '../../support/cli.ts';
import { testContext } from '../../support/context.ts';
import { startKafka } from '../peers/kafka.ts';
import type { S3Peer } from '../peers/s3.ts';
import { clock } from './lake-pair.ts';
import { expectSameTables } from './lakes.ts';
import { byReviewId, kpopTables, landing, real, type Scenarios } from './scenarios.ts';

export function pipelineTests(url: () => Promise<string>, s3: () => S3Peer, scenarios: Scenarios) {
  test('K-POP gives the same tables on either engine, and when the engine changes between runs', async () => {
    await scenarios.generated.kpop();
  });

  test('K-POP gives the same tables on S3, with the real lists where they are at hand', async () => {
    const [here, there] = [sandbox(clock), sandbox({ ...clock, ...s3().env, PIPELINE_ROOT: 's3://lake/k pop' })];
    here.write('data/landing/events_0.json', landing[0]!);
    await s3().put('lake/k pop/data/landing/events_0.json', landing[0]!);
    const args = ['run', ...(realData ? ['--from', real('youtube/trending')] : [])];
    await here.json(args);
    const { code, stderr } = await there.run(args, { env: { PIPELINE_ENGINE: 'spark', SPARK_REMOTE: await url() } });
    expect(code, stderr).toBe(0);
    expect(stderr).not.toContain('Decoded on this machine');
    const context = testContext({}, here.dir);
    const bucket = await openStore('s3://lake/k pop', { env: s3().env, log: context.log });
    await expectSameTables(context, bucket, [...kpopTables, 'rejects']);
    expect(await s3().list('lake/k pop/data/_staging/')).toEqual([]);
  });

  test('review gives the same tables', async () => {
    await scenarios.generated.review();
  });

  test('review from Kafka gives the same tables and messages', async ({ onTestFinished }) => {
    const kafka = await startKafka();
    onTestFinished(kafka.stop);
    await kafka.produce('reviews', [...demoReviews({ rows: 90, jobs: 1, crawledMs: Date.UTC(2026, 5, 30) }), '{"cut']);
    const report = JSON.stringify({ job_id: demoJobId(0), step: 'collection', status: 'done', expected_count: 90 });
    const boxes = { duckdb: sandbox(clock), spark: sandbox({ ...clock, SPARK_REMOTE: await url() }) };
    const sent = [];
    for (const [engine, box] of Object.entries(boxes)) {
      await kafka.produce(`control-${engine}`, [report]);
      const topics = ['output', 'rows', 'agg', 'control'].flatMap((role) => [`--${role}-topic`, `${role}-${engine}`]);
      await box.json([
        'review',
        '--brokers',
        kafka.brokers,
        '--topic',
        'reviews',
        '--group',
        engine,
        '--once',
        '--engine',
        engine,
        ...topics,
      ]);
      const values = async (role: string) =>
        (await kafka.consume(`${role}-${engine}`)).map(({ value }) => JSON.parse(value));
      sent.push({ rows: byReviewId(await values('rows')), statistics: await values('agg') });
    }
    expect(sent[0]!.rows).toHaveLength(90);
    expect(sent[1]).toEqual(sent[0]);
    const names = ['reviews', 'review_jobs', 'review_completions', 'rejects'];
    await expectSameTables(testContext({}, boxes.duckdb.dir), localStore(boxes.spark.dir), names);
  });

  test('bicycle gives the same tables, also when snapshots arrive late', async () => {
    await scenarios.generated.bicycle();
  });

  test('parts gives the same tables and mart', async () => {
    await scenarios.generated.parts();
  });

  test('metrics gives the same table', async () => {
    await scenarios.generated.metrics();
  });

  // These come last, or each would hold its turn while it waits for the generated rows' scenario.
  test.skipIf(!realData)('K-POP gives the same tables from the real trending lists', async () => {
    await scenarios.real.kpop();
  });

  test.skipIf(!realData)('review gives the same tables from real reviews', async () => {
    await scenarios.real.review();
  });

  test.skipIf(!realData)('bicycle gives the same tables from real polls, some in CP949', async () => {
    await scenarios.real.bicycle();
  });

  test.skipIf(!realData)('metrics gives the same table from a real site', async () => {
    await scenarios.real.metrics();
  });
}
