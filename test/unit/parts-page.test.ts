import { expect, test } from 'vitest';
import { parts } from '../../src/pipelines/parts/api/index.ts';
import { runParts } from '../../src/pipelines/parts/run.ts';
import { rawFolder } from '../../src/pipelines/parts/tables.ts';
import { createReading } from '../../src/web/reader.ts';
import { testContext } from '../support/context.ts';

test('the parts page explains a day that is normalized but has no prices yet, also for a chosen car', async () => {
  const base = testContext();
  const context = { ...base, log: { ...base.log, warn: () => {} } };
  const ask = (query: Record<string, string>) =>
    createReading(context)((reader) => parts(reader, new URLSearchParams(query)));
  expect(await ask({})).toMatchObject({ days: [], dt: null, cars: [], unknown: [], history: null });

  const dt = '2025-03-01';
  const csv = 'official_name,part_no,price,applicable\n오일 필터,2630035505,6000,아반떼 AD\n';
  await context.store.replace(`${rawFolder}/partsro/final.csv`, csv);
  for (const step of ['partsro_clean', 'normalize_car_type']) await runParts(context, { dt, step, input: {} });

  const answer = await ask({ dt, car: '아반떼(AD)' });
  expect(answer.cars).toEqual(['아반떼(AD)']);
  expect(answer.found).toBe(`There are no prices for ${dt}. Run \`pipeline parts --dt ${dt}\` first.`);
});
