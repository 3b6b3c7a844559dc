import { appendFileSync } from 'node:fs';
import type { Context } from '../src/engine/context.ts';
import { createDuckDb } from '../src/engine/duckdb/engine.ts';
import { localStore } from '../src/lake/local-store.ts';
import { demoSnapshots } from '../src/pipelines/bicycle/demo.ts';
import { demoReviews } from '../src/pipelines/review/demo.ts';
import { createLog } from '../src/runtime/log.ts';
import type { TopicBatch } from '../src/steps/stream.ts';
import { type Measured, measurePipeline } from './measure.ts';

const linesPerWrite = 10_000;

function writeLines(path: string, lines: Iterable<string>): void {
  let held: string[] = [];
  for (const line of lines) {
    if (held.push(`${line}\n`) < linesPerWrite) continue;
    appendFileSync(path, held.join(''));
    held = [];
  }
  appendFileSync(path, held.join(''));
}

/** NDJSON from a crawler whose jobs average 2,000 reviews. */
export function writeReviews(path: string, rows: number): void {
  writeLines(path, demoReviews({ rows, jobs: Math.ceil(rows / 2000), crawledMs: Date.parse('2025-09-10T23:30:00Z') }));
}

/** NDJSON from polling a network the size of Seoul's. */
export function writeSnapshots(path: string, rows: number): void {
  writeLines(path, demoSnapshots({ rows, stations: 2730, startMs: Date.parse('2025-09-10T00:00:00+09:00') }));
}

/** A run that dropped or rejected rows would look fast, so it fails the case. */
export async function measureImport(args: string[], cwd: string, rows: number): Promise<Measured> {
  const measured = await measurePipeline([...args, '--json'], { cwd });
  const { added, duplicates } = JSON.parse(measured.stdout) as { added: number; duplicates: number };
  if (added + duplicates !== rows) throw new Error(`only ${added + duplicates} of ${rows} rows were read`);
  return measured;
}

/** A lake and an engine in this process, for cases that time batches and not start-up. */
export function inProcess(folder: string, now: () => number = Date.now): Context {
  const log = createLog('warn');
  const local = createDuckDb({}, log);
  const store = localStore(folder);
  const openStore = async (): Promise<typeof store> => store;
  return {
    store,
    engine: local,
    local,
    log,
    env: {},
    language: 'en',
    strict: true,
    now,
    openStore,
    stopSignal: () => AbortSignal.abort(),
  };
}

/** Rows as one partition's messages, with the cursor that a stream commits after them. */
export function topicBatch(rows: object[], firstOffset: number): TopicBatch {
  return {
    messages: rows.map((row, at) => ({
      source: 'bench/0',
      line: firstOffset + at,
      value: Buffer.from(JSON.stringify(row)),
    })),
    offsets: [{ appId: 'kafka/bench/bench/id/0', version: firstOffset + rows.length }],
  };
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
