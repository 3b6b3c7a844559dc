// Finishes what a killed run recorded in the journal. Each step may be repeated, so the run may even still be alive.
import type { Context } from '../../engine/context.ts';
import { retryOnConflict } from '../../lake/commit.ts';
import { openTable } from '../../lake/snapshot.ts';
import type { Store } from '../../lake/store.ts';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { type Address, describeAddress } from '../../postgres/address.ts';
import { dataFilesIn, keyOfDayFile, moveIntoPlace, normalizedDataset, scanDay, stagedKeys } from './day-files.ts';
import { commitDay, filesOfDay, scanTableDay, stageRows } from './day-tables.ts';
import { type LakeWork, unfinishedLine, unfinishedWork } from './journal.ts';
import { buildMart } from './mart.ts';
import { loadMaster } from './master.ts';
import { normalizedTable, partsTables, summaryTable } from './tables.ts';

/** Whether each new file is still staged or already in place. */
async function hasAllFiles(store: Store, { files, sizes }: LakeWork): Promise<boolean> {
  const staged = await stagedKeys(store);
  for (const day of files) {
    if (!day.file || staged.has(day.file.stagedKey)) continue;
    const placed = (await dataFilesIn(store, day.folder)).find(({ key }) => key === keyOfDayFile(day));
    if (placed?.size !== sizes[day.file.stagedKey]) return false;
  }
  return true;
}

async function finishLake(context: Context, dt: string, work: LakeWork): Promise<void> {
  const { engine, store } = context;
  await moveIntoPlace(store, work.files);
  for (const table of partsTables.filter(({ name }) => work.tables.includes(name))) {
    await retryOnConflict(async () => {
      // Opened before the files are read, so that a newer run's commit is a conflict and is not overwritten.
      const snapshot = await openTable(store, table);
      const { relation: normalized } = await scanDay(context, normalizedDataset, dt, normalizedTable.columns);
      const rows = table === summaryTable ? (await buildMart(engine, normalized, dt)).summary.relation : normalized;
      await commitDay(context, snapshot, dt, await stageRows(context, snapshot, rows));
    });
  }
}

async function finishDatabase(context: Context, dt: string, database: Address): Promise<void> {
  const snapshot = await openTable(context.store, summaryTable);
  if (filesOfDay(snapshot, dt).length === 0) return;
  await loadMaster(context, dt, { address: database, summary: await scanTableDay(context.engine, snapshot, dt) });
}

interface FinishOptions {
  /** The journal holds no login, so a database is only brought up to date by a command that names it. */
  database?: Address;
  /** A day that the caller is about to build whole, so that it is no obstacle if it cannot be finished. */
  replacing?: string;
}

export async function finishInterrupted(context: Context, { database, replacing }: FinishOptions = {}): Promise<void> {
  const { store, log } = context;
  const entries = await unfinishedWork(store);
  const mixedDays = new Set<string>();
  for (const entry of entries) {
    if ('database' in entry) continue;
    const { dt, key } = entry;
    if (await hasAllFiles(store, entry)) {
      await finishLake(context, dt, entry).catch((error: unknown) => {
        const exitCode = error instanceof PipelineError ? error.exitCode : undefined;
        throw new PipelineError(`Cannot finish the interrupted parts run for ${dt}: ${messageOf(error)}`, exitCode);
      });
      await store.remove([key]);
      log.warn(`Finished the parts run for ${dt}, which had stopped while it was replacing that day.`);
    } else {
      mixedDays.add(dt);
      if (dt !== replacing)
        log.warn(
          `${dt} may mix two parts runs, and the later one's files are gone. Run \`pipeline parts --dt ${dt}\`.`,
        );
    }
  }
  for (const entry of entries) {
    if (!('database' in entry)) continue;
    if (database && describeAddress(database) === entry.database) {
      if (mixedDays.has(entry.dt) || entry.dt === replacing) continue;
      await finishDatabase(context, entry.dt, database);
      await store.remove([entry.key]);
      log.warn(`Loaded ${entry.dt} into parts_master, which an interrupted run had left undone.`);
    } else {
      log.warn(unfinishedLine(entry));
    }
  }
}
