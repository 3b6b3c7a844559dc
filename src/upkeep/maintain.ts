import { compact, planCompaction } from '../engine/compact.ts';
import type { Context } from '../engine/context.ts';
import type { AddFile } from '../lake/actions.ts';
import { retryOnConflict } from '../lake/commit.ts';
import { isDraft, isInside, tableFolders } from '../lake/ownership.ts';
import type { Table } from '../lake/schema.ts';
import { isForeign, openTable } from '../lake/snapshot.ts';
import { findAbandonedStaging, stagingFolder } from '../lake/staging.ts';
import type { StoredObject } from '../lake/store.ts';
import { type Delays, findGarbage, isAbandoned } from '../lake/vacuum.ts';
import { loadEach } from '../pipelines/index.ts';
import type { Maintenance, MaintenanceReport } from '../pipelines/pipeline.ts';
import { dayMs } from '../runtime/time.ts';
import { tables } from './tables.ts';

/** The values of the pipelines' own flags come with these. */
export interface MaintainOptions {
  /** In milliseconds. */
  grace?: number;
  dryRun?: boolean;
}

export interface Removed {
  files_removed: number;
  bytes_removed: number;
}

export interface TableUpkeep extends Removed {
  table: string;
  files_compacted: number;
  compacted_into: number;
}

export interface MaintainResult {
  dry_run: boolean;
  tables: TableUpkeep[];
  /** Unfinished files that killed runs left behind. */
  leftovers: Removed;
  /** Tables and Parquet files that other programs have put in our tables' folders. They are never touched. */
  left_alone: string[];
  /** What the pipelines did themselves. */
  reports: MaintenanceReport[];
}

const defaultGraceMs = 7 * dayMs;

export async function loadMaintenance(): Promise<Maintenance[]> {
  return [...(await loadEach((pipeline) => pipeline.maintain)).values()].map(({ maintenance }) => maintenance);
}

export async function maintain(context: Context, options: MaintainOptions): Promise<MaintainResult> {
  const { grace = defaultGraceMs, dryRun = false } = options;
  const reports: MaintenanceReport[] = [];
  for (const { run } of await loadMaintenance()) reports.push(await run(context, { ...options, dryRun }));

  const maintained: TableUpkeep[] = [];
  const foreign: string[] = [];
  for (const [index, table] of tables.entries()) {
    context.log.progress('maintain', index, tables.length);
    const snapshot = await openTable(context.store, table);
    if (isForeign(snapshot)) foreign.push(table.path);
    if (isForeign(snapshot) || snapshot.version < 0) continue;

    const groups = await compactTable(context, table, dryRun);
    const graceMs = reports.some(({ purge }) => purge?.includes(table)) ? 0 : grace;
    const garbage = await findGarbage(context.store, table, { now: context.now(), graceMs });
    foreign.push(...garbage.foreign);
    maintained.push({
      table: table.name,
      files_compacted: groups.flat().length,
      compacted_into: groups.length,
      ...(await remove(context, garbage.removable, dryRun)),
    });
  }
  context.log.progress('maintain', 1, 1);
  const leftovers = await findLeftovers(context, { now: context.now(), graceMs: 0 });
  return {
    dry_run: dryRun,
    tables: maintained,
    leftovers: await remove(context, leftovers, dryRun),
    left_alone: foreign,
    reports,
  };
}

function compactTable(context: Context, table: Table, dryRun: boolean): Promise<AddFile[][]> {
  return retryOnConflict(async () => {
    const snapshot = await openTable(context.store, table);
    const planned = planCompaction(snapshot);
    if (!dryRun) await compact(context, snapshot, planned);
    return planned;
  });
}

async function findLeftovers({ store }: Context, delays: Delays): Promise<StoredObject[]> {
  // Only a local store makes drafts; a bucket would be listed for nothing.
  const folders = store.kind === 'local' ? ['data', 'artifacts'] : [];
  const objects = (await Promise.all(folders.map((folder) => store.list(folder)))).flat();
  const otherTables = tableFolders(objects).filter(
    (folder) => !tables.some(({ path }) => isInside(`${path}/`, [folder])),
  );
  const drafts = objects.filter(({ key }) => isDraft(key) && !isInside(key, [stagingFolder, ...otherTables]));
  return [...drafts.filter((draft) => isAbandoned(draft, delays)), ...(await findAbandonedStaging(store))];
}

async function remove({ store, log }: Context, objects: StoredObject[], dryRun: boolean): Promise<Removed> {
  for (const { key } of objects) log.debug(`${dryRun ? 'would remove' : 'removing'} ${key}`);
  if (!dryRun && objects.length > 0) await store.remove(objects.map(({ key }) => key));
  return { files_removed: objects.length, bytes_removed: objects.reduce((total, { size }) => total + size, 0) };
}
