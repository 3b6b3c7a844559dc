import { randomUUID } from 'node:crypto';
import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { type Context, inScope } from '../../src/engine/context.ts';
import { readMessages } from '../../src/input/messages.ts';
import { commit } from '../../src/lake/commit.ts';
import { keyOf } from '../../src/lake/files.ts';
import type { Table } from '../../src/lake/schema.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { snapshotSpec } from '../../src/pipelines/bicycle/spec.ts';
import { batchStorer } from '../../src/pipelines/bicycle/store.ts';
import { bicycleTables } from '../../src/pipelines/bicycle/tables.ts';
import { secondMs } from '../../src/runtime/time.ts';
import type { BenchCase } from '../measure.ts';
import { inProcess, mean, millisecondsOf, topicBatch } from '../stream-data.ts';

const timedBatches = 100;
const wholeBatchInterval = 100;
const stations = 5;
const timeZone = 'Asia/Seoul';

/** A bicycle stream with a batch a second, on a clock of its own. */
function openStream(folder: string): { context: Context; batch(): Promise<void>; commitOnly(): Promise<void> } {
  let second = 0;
  const context = inProcess(folder, () => Date.parse('2025-09-10T00:00:00Z') + second * secondMs);
  const storer = batchStorer({ timeZone, source: 'topic bench' });
  return {
    context,
    async batch() {
      const crt_dttm = new Date(context.now()).toISOString();
      const rows = Array.from({ length: stations }, (_, at) => ({
        stt_id: `ST-${at}`,
        tot_prk_cnt: (second + at) % 9,
        crt_dttm,
      }));
      const { messages, offsets } = topicBatch(rows, second++ * stations);
      await inScope(context, async (batch) =>
        storer.store(batch, await readMessages(batch, messages, snapshotSpec(false, timeZone)), { offsets }),
      );
    },
    async commitOnly() {
      second++;
      for (const table of bicycleTables) await replaceLastFile(context, table);
    },
  };
}

/** Costs the log and the folder what a batch's commit does, without the SQL that would make the case take an hour. */
async function replaceLastFile(context: Context, table: Table): Promise<void> {
  const snapshot = await openTable(context.store, table);
  const last = snapshot.files.at(-1)!;
  const copy = { ...last, path: last.path.replace(/[^/]*$/, `part-${randomUUID()}.parquet`) };
  linkSync(context.store.locate(keyOf(snapshot, last)), context.store.locate(keyOf(snapshot, copy)));
  await commit(context, snapshot, { operation: 'bicycle', add: [copy], remove: [last], dataChange: false });
}

/** The first batches are timed on a second lake, in turn with the last ones, so that both meet the same machine. */
export const run: BenchCase = async ({ folder, scale }) => {
  const commits = Math.round(20_000 * scale);
  const [old, young] = [openStream(join(folder, 'old')), openStream(join(folder, 'young'))];
  for (let at = 0; at < commits / bicycleTables.length; at++)
    await (at % wholeBatchInterval === 0 ? old.batch() : old.commitOnly());
  await Promise.all([old.batch(), young.batch()]);

  const times = { first: [] as number[], last: [] as number[] };
  for (let at = 0; at < timedBatches; at++) {
    times.first.push(await millisecondsOf(young.batch));
    times.last.push(await millisecondsOf(old.batch));
  }
  const objects = await old.context.store.list('data');
  for (const { context } of [old, young]) await context.local.close();

  const log = objects.filter(({ key }) => key.includes('/_delta_log/'));
  const logMb = log.reduce((sum, { size }) => sum + size, 0) / 1e6;
  const [first, last] = [mean(times.first), mean(times.last)];
  const after = `after ${commits.toLocaleString('en')} commits, one a second to each of its two tables, with no maintain`;
  return [
    {
      work: `A bicycle stream's log ${after}`,
      measured: `${logMb.toFixed(1)} MB, beside ${(objects.length - log.length).toLocaleString('en')} data files`,
      target: 'under 50 MB',
      met: logMb < 50,
    },
    {
      work: `Its mean batch then (1 in ${wholeBatchInterval} before was a whole batch; the rest only replaced a file)`,
      measured: `${Math.round(last)} ms against ${Math.round(first)} ms at first: ${(last / first).toFixed(2)}×`,
      target: 'at most 1.5×',
      met: last <= 1.5 * first,
    },
  ];
};
