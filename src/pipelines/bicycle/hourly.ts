import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { partitionFiles, scanTable, stageOverwrite, stageReplace } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { backlogOf } from '../../steps/derived.ts';
import hourlySql from './hourly.sql';
import { recountTable } from './recount.ts';
import { bicycleTable, hourlyTable } from './tables.ts';

const hourOf = ({ ymd, hh }: AddFile['partitionValues']): string => `${ymd}${hh}`;

/** Computes again the hours that the `added` files belong to; without `added`, every hour. */
async function stageHours({ engine }: Context, hourly: Snapshot, source: Snapshot, added?: AddFile[]): Promise<Staged> {
  const hours = new Set((added ?? source.files).map((file) => hourOf(file.partitionValues)));
  const files = partitionFiles(source, (values) => hours.has(hourOf(values)));
  const snapshots = await scanTable(engine, source, { files });
  if (!added) return stageOverwrite(engine, hourly, { sql: hourlySql, params: { snapshots } });
  const days = new Set(added.map((file) => file.partitionValues.ymd));
  return stageReplace(engine, hourly, {
    sql: hourlySql,
    params: { snapshots, hours: [...hours] },
    where: 'concat(old.ymd, old.hh) IN ($hours)',
    candidates: partitionFiles(hourly, ({ ymd }) => days.has(ymd)),
  });
}

export async function updateHourly(context: Context, { inFull = false } = {}): Promise<void> {
  const { store, log } = context;
  await retryOnConflict(async () => {
    const hourly = await openTable(store, hourlyTable);
    let source = await openTable(store, bicycleTable);
    let backlog = await backlogOf(hourly, source, log);
    // Another program may have deleted a snapshot that the next one was counted from.
    const corrected = backlog.rebuildCause && source.files.length > 0 ? await recountTable(context, source) : 0;
    if (corrected > 0) {
      log.warn(`That also changed the counts of ${corrected} of the snapshots in ${bicycleTable.name}.`);
      source = await openTable(store, bicycleTable);
      backlog = await backlogOf(hourly, source);
    }
    const { changes, txns, isEmpty } = backlog;
    if (isEmpty && !inFull) return;
    const staged = await stageHours(context, hourly, source, inFull ? undefined : changes?.added);
    await compactIfNeeded(context, await commit(context, hourly, { operation: 'bicycle', ...staged, txns }));
  });
}
