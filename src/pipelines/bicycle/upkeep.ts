// For `doctor --deep`.
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { countDifferences } from '../../steps/derived.ts';
import { fault, type Finding, ok, recomputeAdvice, reloadAdvice } from '../../steps/finding.ts';
import type { Checks } from '../pipeline.ts';
import { findCorrections, wholeTable } from './recount.ts';
import hourlySql from './sql/hourly.sql';
import { bicycleTable, hourlyTable } from './tables.ts';

const fix = 'Run `pipeline bicycle --rebuild`.';

/** Each snapshot's counts follow from the one before it, and `bicycle_hourly` holds their totals. */
export async function checkBicycle({ engine, store }: Context): Promise<Finding[]> {
  const [snapshots, hourly] = [await openTable(store, bicycleTable), await openTable(store, hourlyTable)];
  if (snapshots.version < 0 && hourly.version < 0) return [];
  const { rows: miscounted } = await findCorrections(engine, snapshots, wholeTable(snapshots));

  const expected = await engine.view(hourlySql, {
    snapshots: await scanTable(engine, snapshots),
  });
  const stored = await scanTable(engine, hourly);
  const differing = await countDifferences(engine, expected, stored, hourlyTable.columns);
  return [
    miscounted > 0
      ? fault(bicycleTable.name, `the counts of ${miscounted} of its rows do not follow from the snapshot before`, fix)
      : ok(bicycleTable.name, 'every count follows from the snapshot before'),
    differing > 0
      ? fault(
          hourlyTable.name,
          `differs from the totals of ${bicycleTable.name} (rows missing or extra: ${differing})`,
          fix,
        )
      : ok(hourlyTable.name, `agrees with ${bicycleTable.name}`),
  ];
}

export const checks: Checks = {
  agreement: checkBicycle,
  recovery: {
    [bicycleTable.name]: reloadAdvice(bicycleTable),
    [hourlyTable.name]: recomputeAdvice(hourlyTable, 'bicycle --rebuild'),
  },
};
