// Ordinary life, at random: after each step the tables must be those of the rows that should remain.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkKpopTables } from '../../src/pipelines/kpop/upkeep/check.ts';
import { kpopImports } from '../../src/pipelines/kpop/upkeep/undo.ts';
import { createLog } from '../../src/runtime/log.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { maintain } from '../../src/upkeep/maintain.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';
import { day, drawCases, expectTables, landingRows, now } from '../support/kpop-cases.ts';
import { runKpop } from '../support/kpop-steps.ts';

const windows = { window: day, slide: day };
const seeds = process.env.PIPELINE_TEST_SEEDS?.split(',').map(Number) ?? [1, 2];
const steps = [
  'import',
  'import',
  'import',
  'backup',
  'restore',
  'restore bronze',
  'undo',
  'undo',
  'retain',
  'maintain',
];

function replace(from: string, to: string) {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true });
}

test.each(seeds)('history %i of imports, backups, restores, undos, retention and upkeep', async (seed) => {
  const random = seededRandom(seed);
  const [lake, backup] = [sandbox().dir, sandbox().dir];
  const context = testContext({ now: () => now, log: { ...createLog('warn'), warn: () => {} } }, lake);
  const pool = drawCases(15, seed);
  const played = [
    'import',
    'backup',
    ...steps
      .map((step) => ({ step, at: random() }))
      .sort((a, b) => a.at - b.at)
      .map(({ step }) => step),
  ];
  let imported = new Map<string, any[]>();
  let backedUp = imported;

  for (const [index, step] of played.entries()) {
    if (step === 'import') {
      // Files overlap, so that a row may be a duplicate today and the only copy after an undo.
      const [key, newer] = [`data/landing/${index}.json`, random() < 0.5];
      const rows = pool.filter((row) => random() < 0.4 && (!newer || row.fetched_at > now - 18 * day));
      await context.store.create(key, ndjson(landingRows(rows)));
      imported = new Map([...imported, [key, rows]]);
    } else if (step === 'backup') {
      replace(join(lake, 'data'), join(backup, 'data'));
      backedUp = imported;
      continue;
    } else if (step === 'restore') {
      replace(join(backup, 'data'), join(lake, 'data'));
      imported = backedUp;
    } else if (step === 'restore bronze') {
      // The landing files since then are still there, and are taken again.
      replace(join(backup, 'data/bronze'), join(lake, 'data/bronze'));
      imported = new Map([...backedUp, ...imported]);
    } else if (step === 'undo') {
      const listed = await kpopImports.list(context);
      const mistaken = listed[Math.floor(random() * listed.length)];
      if (!mistaken) continue;
      await kpopImports.undo(context, mistaken.id, { dryRun: false }).then(
        () => (imported = new Map([...imported].filter(([key]) => key !== mistaken.source))),
        (error) =>
          expect([played.slice(0, index), error.message]).toEqual([
            expect.arrayContaining(['retain']),
            expect.stringContaining('--retain'),
          ]),
      );
    } else {
      await maintain(context, step === 'retain' ? { retain: 20 * day } : { grace: 0 });
    }
    await runKpop(context, windows);
    await expectTables(context, [...imported.values()].flat(), windows, played.slice(0, index + 1).join(', '));
  }
  expect(await checkKpopTables(context)).toMatchObject([{ status: 'ok' }]);
});
