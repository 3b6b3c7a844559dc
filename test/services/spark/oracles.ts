// Spark as the judge of what we write: its Delta reader, its window functions, and Structured Streaming.
import { cpSync, existsSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import type { Context } from '../../../src/engine/context.ts';
import { literal, typeName } from '../../../src/engine/sql.ts';
import { scanTable, stageAppend } from '../../../src/engine/tables.ts';
import { commit } from '../../../src/lake/commit.ts';
import { formatKey } from '../../../src/lake/format.ts';
import { openTable } from '../../../src/lake/snapshot.ts';
import { seededRandom } from '../../../src/runtime/random.ts';
import { minuteMs } from '../../../src/runtime/time.ts';
import { findTable, tables } from '../../../src/upkeep/tables.ts';
import { ndjson, realData, type Sandbox, sandbox } from '../../support/cli.ts';
import { testContext } from '../../support/context.ts';
import { runPython } from '../peers/python.ts';
import { installSpark, smallJobJava, smallJobSettings } from '../peers/spark.ts';
import { clock, engines } from './lake-pair.ts';
import { expectSameRows } from './lakes.ts';
import type { Scenarios } from './scenarios.ts';

type EngineName = (typeof engines)[number];

const filter = `"window"."start" >= TIMESTAMP '2026-06-30 09:00:00'`;

/** Four batches that move on by 40 minutes each, with rows that are up to two hours behind. */
function lateBatches() {
  const random = seededRandom(8);
  return Array.from({ length: 4 }, (_, batch) =>
    Array.from({ length: 40 }, (_, at) => ({
      video_id: `video-${batch}-${at}`,
      author_id: `channel-${Math.floor(random() * 6)}`,
      text: random() < 0.5 ? 'BLACKPINK' : 'ENHYPEN',
      // Whole minutes, so that some rows and watermarks fall exactly on the edge of a window.
      ts: Date.UTC(2026, 5, 30, 9) + (batch * 40 - (at === 0 ? 0 : Math.floor(random() ** 2 * 120))) * minuteMs,
      engagement_score: 1 + Math.floor(random() * 100),
    })),
  );
}

/** Gives every table a checkpoint, and takes away the commits before it. Tables that only a service fills get a row. */
async function checkpointAll(context: Context) {
  const { store, local } = context;
  for (const table of tables) {
    let snapshot = await openTable(store, table);
    if (snapshot.files.length === 0) {
      const cells = Object.entries(table.columns).map(
        ([name, type]) => `TRY_CAST('1' AS ${typeName(type, 'duckdb')}) AS "${name}"`,
      );
      snapshot = await commit(context, snapshot, {
        operation: 'test',
        ...(await stageAppend(local, snapshot, { sql: `SELECT ${cells}` })),
      });
    }
    const log = async () => (await store.list(`${table.path}/_delta_log`)).map(({ key }) => key);
    const version = () => String(snapshot.version).padStart(20, '0');
    while (!(await log()).some((key) => key.includes(`${version()}.checkpoint`)))
      snapshot = await commit(context, snapshot, { operation: 'test' });
    await store.remove((await log()).filter((key) => key.endsWith('.json') && !key.includes(version())));
  }
}

/** Copies the tables of every pipeline's scenario into one lake for each engine. Of `rejects`, K-POP's is taken. */
async function gatherTables(scenarios: Scenarios, lakes: Record<EngineName, Sandbox>) {
  for (const scenario of Object.values({ ...scenarios.generated, ...(realData && scenarios.real) })) {
    const filled = await scenario();
    for (const engine of engines) {
      for (const path of [formatKey, ...tables.map((table) => table.path)]) {
        const [from, to] = [filled[engine].path(path), lakes[engine].path(path)];
        if (existsSync(from) && !existsSync(to)) cpSync(from, to, { recursive: true });
      }
    }
  }
}

export function oracleTests(scenarios: Scenarios) {
  const [work, late] = [sandbox(), sandbox()];
  const lakes = { duckdb: sandbox(clock), spark: sandbox(clock) };
  const contexts = { duckdb: testContext({}, lakes.duckdb.dir), spark: testContext({}, lakes.spark.dir) };
  const answer = (name: string) => `read_parquet(${literal(work.path(`${name}/*.parquet`))})`;
  const paths: Record<string, string> = {};
  let streamed: object[];

  async function open(engine: EngineName, name: string) {
    const context = contexts[engine];
    const ours = await scanTable(context.local, await openTable(context.store, findTable(name)));
    return { context, ours };
  }

  beforeAll(async () => {
    await gatherTables(scenarios, lakes);
    await lakes.duckdb.json(['train', '--target', 'tier', '--models', 'LogisticRegression', '--no-mlflow']);
    await checkpointAll(contexts.duckdb);
    for (const [engine, { store }] of Object.entries(contexts)) {
      for (const table of tables) {
        if ((await openTable(store, table)).version >= 0) paths[`${engine}/${table.name}`] = store.locate(table.path);
      }
    }
    const batches: string[] = [];
    for (const [index, rows] of lateBatches().entries()) {
      batches.push(late.write(`data/landing/events_${index}.json`, ndjson(rows)));
      await late.json(['run', '--drop-late']);
    }
    const settings = { ...smallJobSettings, 'spark.driver.extraJavaOptions': smallJobJava };
    const tasks = { settings, out: work.dir, tables: paths, filter: filter.replaceAll('"', '`'), batches };
    const { bin, env } = await installSpark();
    streamed = await runPython(
      bin,
      new URL('oracles.py', import.meta.url),
      [work.write('tasks.json', JSON.stringify(tasks))],
      env,
    );
  });

  test('Delta reader finds our rows in every table, by the log and by a checkpoint alone', async () => {
    expect(Object.keys(paths).length).toBeGreaterThan(tables.length + 10);
    for (const key of Object.keys(paths)) {
      const [engine, name] = key.split('/') as [EngineName, string];
      const { context, ours } = await open(engine, name);
      expect(await expectSameRows(context, key, ours, answer(key)), key).toBeGreaterThan(0);
    }
    const { context, ours } = await open('spark', 'silver');
    expect(
      await expectSameRows(context, 'rows within bounds', `(FROM ${ours} WHERE ${filter})`, answer('filtered')),
    ).toBeGreaterThan(0);
  });

  test('window() gives silver', async () => {
    const { context, ours } = await open('duckdb', 'silver');
    expect(
      await expectSameRows(context, 'windows', `(SELECT * EXCLUDE is_final FROM ${ours})`, answer('windows')),
    ).toBeGreaterThan(1000);
  });

  test("percent_rank() gives gold's percentile", async () => {
    const { context, ours } = await open('duckdb', 'gold');
    expect(
      await expectSameRows(context, 'ranks', `(SELECT artist, percentile FROM ${ours})`, answer('ranks')),
    ).toBeGreaterThan(20);
  });

  test('Structured Streaming drops what --drop-late drops', async () => {
    const ours = await late.query(
      `SELECT epoch_ms("window".start) AS "window", * EXCLUDE ("window", is_final) FROM silver ORDER BY 1, 2`,
    );
    expect(ours).toEqual(streamed);
    // With nothing dropped, each row would count in twelve windows.
    expect(ours.reduce((sum, row) => sum + row.video_count, 0)).toBeLessThan(160 * 12 - 100);
  });
}
