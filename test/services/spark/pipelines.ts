// Every pipeline, through the CLI, once on each engine. Each goes on from generated rows to real ones.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { localStore } from '../../../src/lake/local-store.ts';
import { openStore } from '../../../src/lake/open-store.ts';
import { demoSnapshots } from '../../../src/pipelines/bicycle/demo.ts';
import { generateFetches } from '../../../src/pipelines/kpop/demo.ts';
import { demoBlog } from '../../../src/pipelines/metrics/demo.ts';
import { demoListings } from '../../../src/pipelines/parts/demo.ts';
import { demoJobId, demoReviews } from '../../../src/pipelines/review/demo.ts';
import { ndjson, realData, type Sandbox, sandbox } from '../../support/cli.ts';
import { testContext } from '../../support/context.ts';
import { startKafka } from '../peers/kafka.ts';
import type { S3Peer } from '../peers/s3.ts';
import { expectSameTables } from './lakes.ts';

export const clock = { PIPELINE_NOW: '2026-07-01T12:00:00Z' };
const kpopTables = ['bronze', 'silver_events', 'silver', 'silver_daily', 'gold', 'videos', 'video_daily'];
const real = (path: string) => join(realData!, path);
const lines = (rows: Iterable<string>) => `${[...rows].join('\n')}\n`;
const byReviewId = (reviews: any[]) => reviews.sort((a, b) => a.review_id - b.review_id);

/** A lake for each engine. */
export interface Lakes {
  duckdb: Sandbox;
  spark: Sandbox;
}

export function pipelineTests(url: () => string, s3: () => S3Peer, lakes: Lakes) {
  const files = sandbox();
  const reference = testContext({}, lakes.duckdb.dir);
  const onSpark = () => ['--engine', 'spark', '--spark-url', url()];
  const agree = (...names: string[]) => expectSameTables(reference, localStore(lakes.spark.dir), names);

  /** Runs a command in both lakes, and gives the result and what was logged on Spark. */
  async function both(...args: string[]) {
    const [expected, ran] = await Promise.all([
      lakes.duckdb.json(args),
      lakes.spark.run([...args, '--json', ...onSpark()]),
    ]);
    expect(ran.code, ran.stderr).toBe(0);
    return { expected, found: JSON.parse(ran.stdout), log: ran.stderr };
  }

  async function bothAlike(...args: string[]) {
    const { expected, found, log } = await both(...args);
    expect(found).toEqual(JSON.parse(JSON.stringify(expected).replaceAll(lakes.duckdb.dir, lakes.spark.dir)));
    return log;
  }

  const fetches = [...generateFetches({ rows: 3000, fetches: 75, lastFetchAt: Date.UTC(2026, 5, 30, 9), artists: 25 })];
  const landing = [fetches.slice(0, 65), fetches.slice(63, 70), fetches.slice(70)].map(
    (some) => `${ndjson(some.flatMap(({ rows }) => rows))}{"video_id":"cut","ts":\n`,
  );

  test('K-POP gives the same tables on either engine, and when the engine changes between runs', async () => {
    for (const [index, content] of landing.entries()) {
      for (const lake of Object.values(lakes)) lake.write(`data/landing/events_${index}.json`, content);
      if (index === 1) await Promise.all(Object.values(lakes).map((lake) => lake.json(['run'])));
      else expect((await both('run')).log).not.toContain('Decoded on this machine');
      await agree(...kpopTables, 'rejects');
    }
    await bothAlike('gold', '--period', '30d', '--as-of', '2026-06-20', '--exclude-other');
    await agree('gold');
    await Promise.all(Object.values(lakes).map((lake) => lake.json(['gold'])));
  });

  test.skipIf(!realData)('K-POP gives the same tables from the real trending lists', async () => {
    await both('run', '--from', real('youtube/trending'), real('youtube/events_1766892339.json'), '--seed', '1');
    await agree(...kpopTables);
    expect(lakes.spark.read('data/gold/features.csv')).toBe(lakes.duckdb.read('data/gold/features.csv'));
  });

  test('K-POP gives the same tables on S3, with the real lists where they are at hand', async () => {
    const [here, there] = [sandbox(clock), sandbox({ ...clock, ...s3().env, PIPELINE_ROOT: 's3://lake/k pop' })];
    here.write('data/landing/events_0.json', landing[0]!);
    await s3().put('lake/k pop/data/landing/events_0.json', landing[0]!);
    const args = ['run', ...(realData ? ['--from', real('youtube/trending')] : [])];
    await here.json(args);
    const { code, stderr } = await there.run(args, { env: { PIPELINE_ENGINE: 'spark', SPARK_REMOTE: url() } });
    expect(code, stderr).toBe(0);
    expect(stderr).not.toContain('Decoded on this machine');
    const context = testContext({}, here.dir);
    const bucket = await openStore('s3://lake/k pop', { env: s3().env, log: context.log });
    await expectSameTables(context, bucket, [...kpopTables, 'rejects']);
    expect(await s3().list('lake/k pop/data/_staging/')).toEqual([]);
  });

  test('review gives the same tables', async () => {
    const file = files.write(
      'reviews.ndjson',
      lines(demoReviews({ rows: 1500, jobs: 4, crawledMs: Date.UTC(2026, 5, 30) })),
    );
    expect(await bothAlike('review', '--from', file, '--out', 'out.ndjson')).not.toContain('Decoded on this machine');
    await agree('reviews', 'review_jobs');
    const published = (lake: Sandbox) =>
      byReviewId(
        lake
          .read('out.ndjson')
          .trim()
          .split('\n')
          .flatMap((line) => JSON.parse(line).reviews),
      );
    expect(published(lakes.spark)).toEqual(published(lakes.duckdb));
  });

  test.skipIf(!realData)('review gives the same tables from real reviews', async () => {
    await bothAlike('review', '--from', real('reviews'));
    await agree('reviews', 'review_jobs', 'rejects');
  });

  test('review from Kafka gives the same tables and messages', async () => {
    const kafka = await startKafka();
    onTestFinished(kafka.stop);
    await kafka.produce('reviews', [...demoReviews({ rows: 90, jobs: 1, crawledMs: Date.UTC(2026, 5, 30) }), '{"cut']);
    const report = JSON.stringify({ job_id: demoJobId(0), step: 'collection', status: 'done', expected_count: 90 });
    const boxes = { duckdb: sandbox(clock), spark: sandbox({ ...clock, SPARK_REMOTE: url() }) };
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
    const polls = [...demoSnapshots({ rows: 900, stations: 30, startMs: Date.UTC(2026, 5, 29, 14) })];
    await bothAlike('bicycle', '--from', files.write('polls.ndjson', lines(polls.filter((_, at) => at % 7 > 0))));
    await bothAlike('bicycle', '--from', files.write('late.ndjson', lines(polls.filter((_, at) => at % 7 < 2))));
    await agree('bicycle', 'bicycle_hourly');
  });

  test.skipIf(!realData)('bicycle gives the same tables from real polls, some in CP949', async () => {
    const polls = [
      'availability_20250729_two_polls.csv',
      'bikelist_20201011194013.csv',
      'bikelist_rows_20250725_1654.json',
    ];
    const log = await bothAlike(
      'bicycle',
      '--at',
      '2025-07-25 16:54',
      '--from',
      ...polls.map((name) => real(`bicycle/${name}`)),
    );
    expect(log).toMatch(/Decoded on this machine, not by Spark: \S+bikelist_20201011194013.csv/);
    await agree('bicycle', 'bicycle_hourly', 'rejects');
  });

  test('parts gives the same tables and mart', async () => {
    for (const [path, csv] of demoListings('2026-06-30', 2000)) files.write(`raw/${path}`, csv);
    expect(await bothAlike('parts', '--dt', '2026-06-30', '--from', files.path('raw'))).not.toContain(
      'Decoded on this machine',
    );
    await agree('parts_normalized', 'parts_summary', 'rejects');
    for (const mart of ['name_price_summary', 'part_no_canonical_name']) {
      const path = `data/parts/mart/${mart}/dt=2026-06-30/part-00000.csv`;
      expect(lakes.spark.read(path)).toBe(lakes.duckdb.read(path));
    }
  });

  test('metrics gives the same table', async () => {
    for (const [name, chunks] of demoBlog('2026-06-30', { articles: 60, likes: 900, comments: 200 })) {
      files.write(`blog/${name}`, [...chunks].join(''));
    }
    await bothAlike('metrics', '--from', files.path('blog'), '--metric-date', '2026-06-25..2026-06-30');
    await agree('article_metrics');
  });

  test.skipIf(!realData)('metrics gives the same table from a real site', async () => {
    await bothAlike('metrics', '--from', real('articles'), '--like-weight', '0.1');
    await agree('article_metrics', 'rejects');
  });
}
