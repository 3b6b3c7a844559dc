import { compact, planCompaction } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { retryOnConflict } from '../../lake/commit.ts';
import type { Table } from '../../lake/schema.ts';
import { openTable } from '../../lake/snapshot.ts';
import { findAbandonedStaging, stagingFolder } from '../../lake/staging.ts';
import type { StoredObject } from '../../lake/store.ts';
import { type Delays, findGarbage, isAbandoned, isDraft } from '../../lake/vacuum.ts';
import { dayMs } from '../../runtime/time.ts';
import { applyRetention, rawTables, type RetentionResult } from '../kpop/retention/retention.ts';
import { tables } from '../tables.ts';

/** Durations are in milliseconds. */
export interface MaintainOptions {
  grace?: number;
  retain?: number;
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
  retention: RetentionResult | null;
}

const defaultGraceMs = 7 * dayMs;

export async function maintain(context: Context, options: MaintainOptions): Promise<MaintainResult> {
  const { grace = defaultGraceMs, retain, dryRun = false } = options;
  const retention =
    retain === undefined ? null : await applyRetention(context, { cutoff: context.now() - retain, dryRun });

  const upkept: TableUpkeep[] = [];
  for (const [index, table] of tables.entries()) {
    context.log.progress('maintain', index, tables.length);
    const upkeep = await keepUp(context, table, retention && rawTables.includes(table) ? 0 : grace, dryRun);
    if (upkeep) upkept.push(upkeep);
  }
  context.log.progress('maintain', 1, 1);
  const leftovers = await findLeftovers(context, { now: context.now(), graceMs: 0 });
  return { dry_run: dryRun, tables: upkept, leftovers: await remove(context, leftovers, dryRun), retention };
}

async function keepUp(
  context: Context,
  table: Table,
  graceMs: number,
  dryRun: boolean,
): Promise<TableUpkeep | undefined> {
  const groups = await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, table);
    if (snapshot.version < 0) return undefined;
    const planned = planCompaction(snapshot);
    if (!dryRun) await compact(context, snapshot, planned);
    return planned;
  });
  if (!groups) return undefined;
  const garbage = await findGarbage(context.store, table, { now: context.now(), graceMs });
  return {
    table: table.name,
    files_compacted: groups.flat().length,
    compacted_into: groups.length,
    ...(await remove(context, garbage, dryRun)),
  };
}

async function findLeftovers({ store }: Context, delays: Delays): Promise<StoredObject[]> {
  // Only a local store makes drafts; a bucket would be listed for nothing.
  const folders = store.kind === 'local' ? ['data', 'artifacts'] : [];
  const objects = (await Promise.all(folders.map((folder) => store.list(folder)))).flat();
  const drafts = objects.filter((object) => isDraft(object) && !object.key.startsWith(`${stagingFolder}/`));
  return [...drafts.filter((draft) => isAbandoned(draft, delays)), ...(await findAbandonedStaging(store))];
}

async function remove({ store, log }: Context, objects: StoredObject[], dryRun: boolean): Promise<Removed> {
  for (const { key } of objects) log.debug(`${dryRun ? 'would remove' : 'removing'} ${key}`);
  if (!dryRun && objects.length > 0) await store.remove(objects.map(({ key }) => key));
  return { files_removed: objects.length, bytes_removed: objects.reduce((total, { size }) => total + size, 0) };
}
