import { join } from 'node:path';
import type { Context } from '../../src/engine/context.ts';
import { createDuckDb } from '../../src/engine/duckdb/engine.ts';
import { withScope } from '../../src/engine/engine.ts';
import { literal } from '../../src/engine/sql.ts';
import { readMessages } from '../../src/input/messages.ts';
import { readInput } from '../../src/input/read.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { landingSpec } from '../../src/pipelines/kpop/landing/landing.ts';
import { createLog } from '../../src/runtime/log.ts';
import { type BenchCase, type Finding, median } from '../measure.ts';

const batchSize = 10_000;

const sightings = (rows: number): string => `
  SELECT 'p' || hash(i) AS post_id, '뉴진스 NewJeans 직캠 무대 영상 ' || i AS "text", 'ko' AS lang,
    1700000000000 + i * 1000 AS ts, 'UC' || hash(i % 999) AS author_id, left(md5(i::VARCHAR), 11) AS video_id,
    'yt' AS "source", '채널 ' || i % 999 AS channel_title, 1700000000000 + i * 1001 AS fetched_at,
    i * 7 AS view_count, i AS like_count, i % 999 AS comment_count
  FROM range(${rows}) AS numbers(i)`;

/** input/ alone, in this process, against DuckDB's typed read of the same file, which checks nothing. */
export const run: BenchCase = async ({ folder, scale }) => {
  const log = createLog('warn');
  const local = createDuckDb({}, log);
  const context: Context = {
    store: localStore(folder),
    engine: local,
    local,
    log,
    env: {},
    language: 'en',
    strict: true,
    now: Date.now,
    openStore: async (location) => localStore(location),
    stopSignal: () => new AbortController().signal,
  };
  const rows = Math.round(1_000_000 * scale);
  const findings: Finding[] = [];
  try {
    for (const format of ['json', 'csv']) {
      const path = join(folder, `sightings.${format}`);
      await local.native(`COPY (${sightings(rows)}) TO ${literal(path)}`);
      const bare = await seconds(3, () => withScope(local, (scratch) => scratch.materialize(`FROM ${literal(path)}`)));
      const ours = await seconds(3, async () =>
        (await readInput(context, [{ source: path, path }], landingSpec)).close(),
      );
      const target = format === 'csv' ? 1.5 : 2;
      findings.push({
        work: `Reading and checking ${rows.toLocaleString('en')} rows of ${format === 'csv' ? 'CSV' : 'NDJSON'}`,
        measured: `${ours.toFixed(2)} s, ${(ours / bare).toFixed(1)}× DuckDB's own read`,
        target: `under ${target}×`,
        met: ours < target * bare,
      });
    }

    const batch = await local.query(sightings(batchSize));
    const messages = batch.map((row, line) => ({ source: 'topic/0', line, value: Buffer.from(JSON.stringify(row)) }));
    const rate = batchSize / (await seconds(21, () => readMessages(context, messages, landingSpec)));
    const measured = `${Math.round(rate).toLocaleString('en')} a second`;
    return [...findings, { work: 'Typing JSON messages', measured, target: 'over 50,000', met: rate > 50_000 }];
  } finally {
    await local.close();
  }
};

async function seconds(rounds: number, work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const started = performance.now();
    await work();
    times.push((performance.now() - started) / 1000);
  }
  return median(times);
}
