import { expect, test } from 'vitest';
import { inScope } from '../../src/engine/context.ts';
import { type Engine, withScope } from '../../src/engine/engine.ts';
import { dashboard } from '../../src/pipelines/kpop/api/index.ts';
import { runBronze } from '../../src/pipelines/kpop/bronze/bronze.ts';
import { runGold } from '../../src/pipelines/kpop/gold/gold.ts';
import { runSilver } from '../../src/pipelines/kpop/silver/silver.ts';
import { createReading, type Reader } from '../../src/web/reader.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const defined = async (engine: Engine) => (await engine.query('SHOW TABLES')).length;

test('a scope frees its own relations and those of scopes in it, also when its work fails', async () => {
  const { engine } = testContext();
  const work = withScope(engine, async (scratch) => {
    const one = await scratch.load({ n: 'long' }, [[[1]]]);
    await scratch.openScope().load({ n: 'long' }, [[[2]]]);
    await engine.materialize('FROM {{one}}', { one });
    expect(await defined(engine)).toBe(3);
    await scratch.materialize('SELECT * FROM nowhere');
  });
  await expect(work).rejects.toThrow('nowhere');
  expect(await defined(engine)).toBe(1);
});

test('two steps, and then two pages, run at once on one engine', async () => {
  const shared = testContext();
  const lakes = [1, 2].map((size) => {
    const box = sandbox();
    const row = (video_id: string, text: string, view_count: number) =>
      ({ video_id, text, ts: 1.7e12, fetched_at: 1.75e12, view_count }) as object;
    box.write('data/landing/a.json', ndjson([row('a', 'aespa MV', 100 * size), row('b', 'ITZY MV', 10 * size)]));
    return { ...shared, store: localStore(box.dir) };
  });
  for (const step of [runBronze, runSilver, runGold] as any[])
    await Promise.all(lakes.map((lake) => inScope(lake, (context) => step(context, {}))));
  expect(await defined(shared.engine)).toBe(0);

  const pages: any[] = await Promise.all(
    lakes.map((lake) => createReading(lake)((reader) => dashboard.endpoints.ranking!(reader, new URLSearchParams()))),
  );
  expect(pages.map(({ artists }) => artists.map((row: any) => row.total_engagement))).toEqual([
    [100, 10],
    [200, 20],
  ]);
});

test('a quick request is answered beside a slow one, which keeps the remembered relation that it began with', async () => {
  const context = testContext();
  const read = createReading(context);
  const numberOf = (reader: Reader, n: number) =>
    reader.remember('number', [String(n)], ({ local }) => local.load({ n: 'long' }, [[[n]]]));
  let resume = () => {};
  const paused = new Promise<void>((resolve) => (resume = resolve));
  const slow = read(async (reader) => {
    const relation = await numberOf(reader, 1);
    await paused;
    return reader.local.query(`FROM ${relation}`);
  });
  expect(await read(async (reader) => reader.local.query(`FROM ${await numberOf(reader, 2)}`))).toEqual([{ n: 2 }]);
  resume();
  expect([await slow, await defined(context.engine)]).toEqual([[{ n: 1 }], 1]);
});
