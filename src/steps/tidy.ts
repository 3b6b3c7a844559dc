// Compacts and vacuums tables, for `maintain` and for a project's own run. It changes no row.
import { compact, planCompaction } from '../engine/compact.ts';
import type { Context } from '../engine/context.ts';
import type { AddFile } from '../lake/actions.ts';
import { retryOnConflict } from '../lake/commit.ts';
import { isDraft, isInside, tableFolders } from '../lake/ownership.ts';
import type { Table } from '../lake/schema.ts';
import { isForeign, openTable } from '../lake/snapshot.ts';
import { findAbandonedStaging, stagingFolder } from '../lake/staging.ts';
import type { StoredObject } from '../lake/store.ts';
import { retentionOf } from '../lake/trim.ts';
import { type Delays, findGarbage, isAbandoned } from '../lake/vacuum.ts';
import { formatDuration } from '../runtime/time.ts';

export interface Removed {
  files_removed: number;
  bytes_removed: number;
}

export interface TableUpkeep extends Removed {
  table: string;
  files_compacted: number;
  compacted_into: number;
}

export interface Tidied {
  tables: TableUpkeep[];
  /** Unfinished files that killed runs left behind. */
  leftovers: Removed;
  /** Tables and Parquet files that other programs have put in our tables' folders. They are never touched. */
  left_alone: string[];
}

export interface TidyOptions {
  /** How long replaced files stay, in milliseconds. */
  grace?: number;
  dryRun: boolean;
  /** Tables whose replaced files must go at once. */
  purge?: readonly Table[];
  /** For a daily run. Steps compact as they go, in their own layout, and leave only partitions that get no more rows. */
  isRoutine?: boolean;
}

/** Merging two files every day would write far more than it saves. */
const routineMinFiles = 4;

export async function tidyTables(context: Context, tables: readonly Table[], options: TidyOptions): Promise<Tidied> {
  const { grace, dryRun, purge = [] } = options;
  const tidied: TableUpkeep[] = [];
  const foreign: string[] = [];
  for (const [index, table] of tables.entries()) {
    context.log.progress('maintain', index, tables.length);
    const snapshot = await openTable(context.store, table);
    if (isForeign(snapshot)) foreign.push(table.path);
    if (isForeign(snapshot) || snapshot.version < 0) continue;

    const groups = await compactTable(context, table, options);
    const graceMs = purge.includes(table) ? 0 : grace;
    const { files: promisedMs = 0 } = retentionOf(snapshot);
    if (graceMs !== undefined && graceMs < promisedMs) {
      const kept = promisedMs === Infinity ? 'for good' : `for ${formatDuration(promisedMs)}`;
      context.log.warn(
        `${table.name} keeps its replaced files ${kept}, as its delta.deletedFileRetentionDuration asks.`,
      );
    }
    const garbage = await findGarbage(context.store, table, context.now(), graceMs);
    foreign.push(...garbage.foreign);
    tidied.push({
      table: table.name,
      files_compacted: groups.flat().length,
      compacted_into: groups.length,
      ...(await remove(context, garbage.removable, dryRun)),
    });
  }
  context.log.progress('maintain', 1, 1);
  const leftovers = await findLeftovers(context, tables, { now: context.now(), graceMs: 0 });
  return { tables: tidied, leftovers: await remove(context, leftovers, dryRun), left_alone: foreign };
}

function compactTable(context: Context, table: Table, { dryRun, isRoutine }: TidyOptions): Promise<AddFile[][]> {
  return retryOnConflict(async () => {
    const snapshot = await openTable(context.store, table);
    const planned = !isRoutine
      ? planCompaction(snapshot)
      : table.partitionBy
        ? planCompaction(snapshot, routineMinFiles)
        : [];
    if (!dryRun) await compact(context, snapshot, planned);
    return planned;
  });
}

async function findLeftovers({ store }: Context, tables: readonly Table[], delays: Delays): Promise<StoredObject[]> {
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
