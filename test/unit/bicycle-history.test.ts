import { cpSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { nameTable, stageReplace } from '../../src/engine/tables.ts';
import { readMessages } from '../../src/input/messages.ts';
import { logKey } from '../../src/lake/log.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { bicycleImports } from '../../src/pipelines/bicycle/imports.ts';
import { snapshotSpec } from '../../src/pipelines/bicycle/spec.ts';
import { storeSnapshots } from '../../src/pipelines/bicycle/store.ts';
import { bicycleTable, bicycleTables } from '../../src/pipelines/bicycle/tables.ts';
import { checkBicycle } from '../../src/pipelines/bicycle/upkeep.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { testContext } from '../support/context.ts';

const minuteMs = 60_000;
const start = Date.parse('2025-03-01T23:30:00+09:00');

interface Batch {
  source: string;
  rows: [minute: number, bikes: number][];
  maxGap?: number;
}

function quietContext() {
  const warnings: string[] = [];
  const context = testContext();
  return { ...context, log: { ...context.log, warn: (text: string) => void warnings.push(text) }, warnings };
}

async function load(context: Context, { source, rows, maxGap }: Batch) {
  const messages = rows.map(([minute, bikes], line) => {
    const row = { stt_id: 'A', tot_prk_cnt: bikes, crt_dttm: start + minute * minuteMs };
    return { source, line, value: Buffer.from(JSON.stringify(row)) };
  });
  const input = await readMessages(context, messages, snapshotSpec(false));
  return (await storeSnapshots(context, input, { maxGapMs: maxGap && maxGap * minuteMs })).import?.id;
}

/** Each snapshot's bikes and change, and the hours' net change, worked out from the batches alone. */
function expected(batches: Batch[]) {
  const maxGap = batches.findLast((batch) => batch.maxGap)?.maxGap ?? 10;
  const timeline = [...new Map(batches.flatMap(({ rows }) => rows).reverse())].sort(([a], [b]) => a - b);
  const rows = timeline.map(([minute, bikes], at) => {
    const [minuteBefore, bikesBefore] = timeline[at - 1] ?? [-Infinity, 0];
    return { bikes, change: minute - minuteBefore <= maxGap ? bikes - bikesBefore : 0 };
  });
  return { rows, snapshots: rows.length, moved: rows.reduce((sum, { change }) => sum + Math.abs(change), 0) };
}

async function stored({ engine, store }: Context) {
  for (const table of bicycleTables) await nameTable(engine, await openTable(store, table));
  const [totals] = await engine.query(`SELECT coalesce(sum(snapshots), 0) AS snapshots,
    coalesce(sum(rent_cnt + return_cnt), 0) AS moved FROM bicycle_hourly`);
  const rows = await engine.query(
    'SELECT tot_prk_cnt AS bikes, return_cnt - rent_cnt AS change FROM bicycle ORDER BY crt_ts',
  );
  return { rows, ...totals };
}

test('after any imports and undos, the tables are those of the imports that remain, or the undo names its obstacle', async () => {
  const random = seededRandom(7);
  const below = (count: number) => Math.floor(random() * count);
  const context = quietContext();
  const standing = new Map<string, Batch>();
  const outcomes = { undone: 0, refused: 0 };
  for (let step = 0; step < 24; step++) {
    if (standing.size < 2 || (standing.size < 5 && random() < 0.5)) {
      const rows = Array.from({ length: 1 + below(5) }, (): [number, number] => [5 * below(24), below(9)]);
      const batch = { source: `file-${step}`, rows, maxGap: [undefined, undefined, 10, 30][below(4)] };
      standing.set((await load(context, batch))!, batch);
    } else {
      const id = [...standing.keys()][below(standing.size)]!;
      const refusal = await bicycleImports.undo(context, id, { dryRun: false }).then(() => undefined, String);
      if (refusal) expect(standing.has(/First undo (bicycle-\w+-\w+)/.exec(refusal)![1]!)).toBe(true);
      else standing.delete(id);
      outcomes[refusal ? 'refused' : 'undone']++;
    }
    expect(await stored(context), `step ${step}`).toEqual(expected([...standing.values()]));
  }
  expect((await bicycleImports.list(context)).map(({ id }) => id)).toEqual([...standing.keys()]);
  expect(Math.min(outcomes.undone, outcomes.refused)).toBeGreaterThan(1);
});

const first: Batch = {
  source: 'first',
  rows: [
    [0, 9],
    [5, 2],
    [10, 6],
  ],
};
const second: Batch = {
  source: 'second',
  rows: [
    [60, 1],
    [65, 4],
  ],
};
const third: Batch = {
  source: 'third',
  rows: [
    [120, 5],
    [125, 0],
  ],
};

test('a re-run is no new import, a dry run changes nothing, and an undo can be repeated', async () => {
  const context = quietContext();
  const id = (await load(context, first))!;
  expect(await load(context, first)).toBeUndefined();
  expect(await bicycleImports.list(context)).toMatchObject([{ id, source: 'first', rows: 3 }]);
  for (const [dryRun, rows_removed] of [
    [true, 3],
    [false, 3],
    [false, 0],
  ] as const)
    expect(await bicycleImports.undo(context, id, { dryRun })).toMatchObject({ rows_removed });
  await expect(bicycleImports.undo(context, 'bicycle-9-abcdef', { dryRun: false })).rejects.toMatchObject({
    message: expect.stringContaining('no import'),
    exitCode: 2,
  });
});

test("a restored copy and another program's delete show in the check, and the next import repairs them", async () => {
  const context = quietContext();
  const { engine, store } = context;
  const statuses = async () => (await checkBicycle(context)).map(({ status }) => status);
  const [folder, backup] = [store.locate(bicycleTable.path), store.locate('backup')];
  await load(context, first);
  cpSync(folder, backup, { recursive: true });
  await load(context, second);
  rmSync(folder, { recursive: true });
  cpSync(backup, folder, { recursive: true });
  expect(await statuses()).toEqual(['ok', 'fault']);
  await load(context, third);
  expect(await stored(context)).toEqual(expected([first, third]));
  expect(context.warnings.join()).toContain('restored');

  const table = await openTable(store, bicycleTable);
  const { add, remove } = await stageReplace(engine, table, {
    sql: 'SELECT * FROM bicycle WHERE false',
    where: 'old.tot_prk_cnt = 2',
  });
  const actions = [
    { commitInfo: { timestamp: Date.now(), operation: 'DELETE' } },
    ...remove.map(({ path }) => ({ remove: { path, dataChange: true } })),
    ...add.map((file) => ({ add: file })),
  ];
  await store.create(
    logKey(bicycleTable.path, table.version + 1, '.json'),
    actions.map((it) => JSON.stringify(it)).join('\n'),
  );
  expect(await statuses()).toEqual(['fault', 'fault']);
  await load(context, second);
  expect(await stored(context)).toEqual(
    expected([
      {
        ...first,
        rows: [
          [0, 9],
          [10, 6],
        ],
      },
      second,
      third,
    ]),
  );
  expect(await statuses()).toEqual(['ok', 'ok']);
});
