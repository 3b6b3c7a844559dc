import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nameTable } from '../../src/engine/tables.ts';
import { readMessages } from '../../src/input/messages.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { snapshotSpec } from '../../src/pipelines/bicycle/spec.ts';
import { storeSnapshots } from '../../src/pipelines/bicycle/store.ts';
import { bicycleTables } from '../../src/pipelines/bicycle/tables.ts';
import { testContext } from '../support/context.ts';

const minuteMs = 60_000;
const start = Date.parse('2025-03-01T23:00:00+09:00');
const seen = fc.record({ station: fc.constantFrom('A', 'B'), minute: fc.nat(36).map((n) => n * 5), bikes: fc.nat(9) });

test('any order and batching of snapshots gives the diffs of their time order', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.array(seen, { size: 'medium', maxLength: 20 }), { minLength: 3, maxLength: 4 }),
    async (batches) => {
      const context = testContext();
      for (const batch of batches) {
        const messages = batch.map(({ station, minute, bikes }, line) => {
          const row = {
            stt_id: station,
            tot_prk_cnt: bikes,
            crt_dttm: new Date(start + minute * minuteMs).toISOString(),
          };
          return { source: 'test', line, value: Buffer.from(JSON.stringify(row)) };
        });
        await storeSnapshots(context, await readMessages(context, messages, snapshotSpec(false)), {
          maxGapMs: 10 * minuteMs,
        });
      }

      const timeline = batches
        .flat()
        .filter((row, at, all) => all.findIndex((it) => it.station === row.station && it.minute === row.minute) === at)
        .sort((a, b) => a.station.localeCompare(b.station) || a.minute - b.minute);
      const diffs = timeline.map((row, at) => {
        const before = timeline[at - 1];
        return before?.station === row.station && row.minute - before.minute <= 10 ? row.bikes - before.bikes : 0;
      });
      for (const table of bicycleTables) await nameTable(context.local, await openTable(context.store, table));
      expect(await context.engine.query('SELECT rent_cnt, return_cnt FROM bicycle ORDER BY stt_id, crt_ts')).toEqual(
        diffs.map((diff) => ({ rent_cnt: Math.max(0, -diff), return_cnt: Math.max(0, diff) })),
      );
      const totals = (from: string, count: string) =>
        context.engine.query(`SELECT stt_id, ymd, hh, sum(rent_cnt) AS rents, sum(return_cnt) AS returns, ${count} AS n
        FROM ${from} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`);
      expect(await totals('bicycle_hourly', 'sum(snapshots)')).toEqual(await totals('bicycle', 'count(*)'));
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 5 });
});
