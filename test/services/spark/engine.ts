// The Spark engine, driven directly. DuckDB writes and reads the same files as the other party.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { type Engine, type Relation, withScope } from '../../../src/engine/engine.ts';
import { parseSparkUrl } from '../../../src/engine/spark/address.ts';
import { createSpark } from '../../../src/engine/spark/engine.ts';
import { arrayOf, type Columns, mapOf, structOf } from '../../../src/lake/schema.ts';
import { sandbox } from '../../support/cli.ts';
import { testContext } from '../../support/context.ts';

const columns: Columns = {
  id: 'long',
  kind: 'string',
  day: 'date',
  at: 'timestamp',
  score: 'double',
  done: 'boolean',
  bytes: 'binary',
  tags: arrayOf('string'),
  counts: mapOf('string', 'long'),
  window: structOf({ size: 'integer' }),
};
const awkward = `똠 'a' "b" \\ \${spark.master} /%2F+*\n\0`;
const rows = [
  [1, awkward, '2025-03-01', 1740787200123, 0.1, true, Uint8Array.of(0, 255), ['x', null], { a: 1 }, { size: 7 }],
  [2n ** 62n, 'A/A', '1500-01-01', -1, Infinity, false, null, [], {}, { size: -1 }],
  [3, null, null, null, null, null, null, null, null, null],
];
const times = ['2025-03-01T00:00:00.123Z', '1969-12-31T23:59:59.999Z', null];
const expected = [0, 2, 1].map((at) =>
  Object.fromEntries(Object.keys(columns).map((name, column) => [name, name === 'at' ? times[at] : rows[at]![column]])),
);

export function openSpark(url: string) {
  const context = testContext({}, join(sandbox().dir, 'a lake [1] 100% 호수*'));
  const spark = createSpark(parseSparkUrl(url), context);
  onTestFinished(() => spark.close());
  return { ...context, spark };
}

async function rowsOf(engine: Engine, relation: Relation) {
  const found = await engine.query<any>(`SELECT * FROM ${relation} ORDER BY id`);
  return found.map((row) => ({ ...row, bytes: row.bytes && Uint8Array.from(row.bytes) }));
}

export function engineTests(url: () => Promise<string>) {
  test('values of every type survive loading, writing and reading, whichever engine does which', async () => {
    const { spark, local, store } = openSpark(await url());
    // The test cluster interprets its plans, which is quicker for few rows. This session compiles them, as a real one does.
    await spark.query('SET spark.sql.codegen.wholeStage = true');
    await spark.query('SET spark.sql.codegen.factoryMode = FALLBACK');
    const typed = await spark.load(columns, [rows]);
    expect(await rowsOf(spark, typed)).toEqual(expected);
    expect(await spark.query('SELECT $text AS text, 1.50 AS exact', { text: awkward })).toEqual([
      { text: awkward, exact: 1.5 },
    ]);

    for (const partitionBy of [[], ['kind', 'day']]) {
      const layout = { store, columns, partitionBy };
      const files = await spark.writeParquet({ ...layout, folder: 'table' }, 'SELECT * FROM {{typed}}', { typed });
      const theirs = await local.scan({ ...layout, files });
      expect(await rowsOf(local, theirs)).toEqual(expected);

      const ours = await local.writeParquet({ ...layout, folder: 'table' }, 'SELECT * FROM {{theirs}}', { theirs });
      const describe = (list: typeof files) =>
        list.map(({ key, partitionValues, rows, minValues, maxValues }) =>
          JSON.stringify([key.replace(/part-.*/, ''), partitionValues, rows, minValues, maxValues]),
        );
      expect(describe(files).sort()).toEqual(describe(ours).sort());
      expect(await rowsOf(spark, await spark.scan({ ...layout, files: ours }))).toEqual(expected);
    }
    expect(
      await spark.writeParquet(
        { store, columns, partitionBy: [], folder: 'none' },
        'SELECT * FROM {{typed}} WHERE id < 0',
        { typed },
      ),
    ).toEqual([]);
  });

  test('a materialized relation keeps its rows when the scope of its input ends', async () => {
    const { spark } = openSpark(await url());
    const { numbers, kept, before } = await withScope(spark, async (scratch) => {
      const numbers = await scratch.load({ n: 'long' }, [[[1], [2]]]);
      const { relation: kept, rows } = await spark.materialize(`SELECT n, rand() AS chance FROM ${numbers}`);
      expect(rows).toBe(2);
      return { numbers, kept, before: await spark.query(`SELECT * FROM ${kept} ORDER BY n`) };
    });
    await expect(spark.query(`SELECT * FROM ${numbers}`)).rejects.toThrow();
    expect(await spark.query(`SELECT * FROM ${kept} ORDER BY n`)).toEqual(before);
  });

  test('many rows go up through the staging folder, come back in batches, and leave nothing behind', async () => {
    const { spark, store } = openSpark(await url());
    const batches = Array.from({ length: 50 }, (_, batch) =>
      Array.from({ length: 1000 }, (_, at) => [batch * 1000 + at]),
    );
    const many = await spark.load({ n: 'long' }, batches);
    expect(await store.list('data/_staging')).toHaveLength(1);
    const received: number[][] = [];
    for await (const batch of spark.stream<[number]>(`SELECT n FROM ${many} ORDER BY n`)) received.push(batch.flat());
    expect(received.length).toBeGreaterThan(1);
    expect(received.flat()).toEqual(batches.flat(2));
    await spark.close();
    expect(readdirSync(store.locate('data/_staging'))).toEqual([]);
  });
}
