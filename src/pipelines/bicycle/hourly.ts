import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable, stageOverwrite, stageReplace } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { backlogOf } from '../derived.ts';
import hourlySql from './hourly.sql';
import { bicycleTable, hourlyTable } from './tables.ts';

const hourOf = ({ ymd, hh }: AddFile['partitionValues']): string => `${ymd}${hh}`;

/** Totals again the hours that these files belong to; with no files named, every hour. */
async function stageHours({ engine }: Context, hourly: Snapshot, source: Snapshot, added?: AddFile[]): Promise<Staged> {
  const hours = new Set((added ?? source.files).map((file) => hourOf(file.partitionValues)));
  const files = partitionFiles(source, (values) => hours.has(hourOf(values)));
  await scanTable(engine, source, { as: 'changed_hours', files });
  if (!added) return stageOverwrite(engine, hourly, { sql: hourlySql });
  const days = new Set(added.map((file) => file.partitionValues.ymd));
  return stageReplace(engine, hourly, {
    sql: hourlySql,
    params: { hours: [...hours] },
    where: 'concat(old.ymd, old.hh) IN ($hours)',
    candidates: partitionFiles(hourly, ({ ymd }) => days.has(ymd)),
  });
}

export async function updateHourly(context: Context): Promise<void> {
  await retryOnConflict(async () => {
    const hourly = await openTable(context.store, hourlyTable);
    const source = await openTable(context.store, bicycleTable);
    const { changes, txns, isEmpty } = await backlogOf(hourly, source);
    if (isEmpty) return;
    const staged = await stageHours(context, hourly, source, changes?.added);
    await compactIfNeeded(context, await commit(context, hourly, { operation: 'bicycle', ...staged, txns }));
  });
}
