import { randomUUID } from 'node:crypto';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import type { AddFile } from '../../lake/actions.ts';
import { retryOnConflict } from '../../lake/commit.ts';
import type { Table } from '../../lake/schema.ts';
import { openTable } from '../../lake/snapshot.ts';
import { stagingFolder } from '../../lake/staging.ts';
import type { Store, StoredObject } from '../../lake/store.ts';
import { mapTogether, together } from '../../runtime/parallel.ts';
import { type Address, describeAddress } from '../../postgres/address.ts';
import { type DayFile, dayFolder, keyOfDayFile, moveIntoPlace, prepareRollback, stageExport } from './day-files.ts';
import { commitDay, stageRows } from './day-tables.ts';
import { recordWork, unfinishedWork } from './journal.ts';
import { loadMaster, type MasterLoad } from './master.ts';
import type { Outputs } from './outputs.ts';

/** Writes the day's rows for a table, and returns what commits them under a journal entry. */
async function stageDay(
  context: Context,
  dt: string,
  table: Table,
  relation: Relation,
): Promise<(entry: string) => Promise<void>> {
  let staged: readonly AddFile[] | undefined = await stageRows(
    context,
    await openTable(context.store, table),
    relation,
  );
  return (entry) =>
    retryOnConflict(async () => {
      const snapshot = await openTable(context.store, table);
      // If the entry is gone, another command has finished this run, and may have replaced the day again since.
      if (!(await context.store.stat(entry))) return;
      const add = staged ?? (await stageRows(context, snapshot, relation));
      // A commit that loses its race deletes its files, so a retry must write them again.
      staged = undefined;
      await commitDay(context, snapshot, dt, add);
    });
}

/** The keys of earlier runs' journal entries that need no finishing once this run has replaced the same things. */
async function supersededEntries(store: Store, dt: string, files: DayFile[], database?: Address): Promise<string[]> {
  const folders = new Set(files.map(({ folder }) => folder));
  return (await unfinishedWork(store))
    .filter((entry) =>
      'database' in entry
        ? entry.dt === dt && database && entry.database === describeAddress(database)
        : entry.files.every(({ folder }) => folders.has(folder)),
    )
    .map(({ key }) => key);
}

/**
 * Replaces the day everywhere, and returns the keys of its files. All is written before anything is replaced. Then come
 * the journal's entries, the files, the tables and last the database.
 */
export async function publishDay(
  context: Context,
  dt: string,
  outputs: Outputs,
  master?: MasterLoad,
): Promise<string[]> {
  const { store, log } = context;
  const database = master?.address;
  const run = randomUUID();
  const staging = `${stagingFolder}/${run}`;
  const stagedFiles = async (): Promise<StoredObject[]> =>
    (await store.list(stagingFolder)).filter(({ key }) => key.startsWith(staging));
  const databaseEntries: string[] = [];
  let isUnfinished = false;
  try {
    const [commits, exported] = await together(
      mapTogether(outputs.tables, ({ table, relation }) => stageDay(context, dt, table, relation)),
      mapTogether(outputs.exports, (what) => stageExport(context, staging, dt, what)),
    );
    const files: DayFile[] = [...exported, ...outputs.emptied.map((dataset) => ({ folder: dayFolder(dataset, dt) }))];
    const superseded = await supersededEntries(store, dt, files, database);

    const replaceInLake = async (): Promise<void> => {
      const rollBack = await prepareRollback(store, files);
      const sizes = Object.fromEntries((await stagedFiles()).map(({ key, size }) => [key, size]));
      // Asking for the stop signal defers Ctrl-C, so that the few writes below are finished first.
      context.stopSignal();
      if (database) {
        const databaseEntry = await recordWork(store, dt, run, { database: describeAddress(database) });
        databaseEntries.push(databaseEntry);
      }
      const entry = await recordWork(store, dt, run, {
        files,
        sizes,
        tables: outputs.tables.map(({ table }) => table.name),
      });
      isUnfinished = true;
      try {
        await moveIntoPlace(store, files);
      } catch (error) {
        try {
          await rollBack();
          await store.remove([entry, ...databaseEntries]);
          isUnfinished = false;
        } catch {
          // The entry stays, and the first error is the one to report.
        }
        throw error;
      }
      await mapTogether(commits, (commitTable) => commitTable(entry));
      await store.remove([entry]);
    };
    if (master) await loadMaster(context, dt, master, replaceInLake);
    else await replaceInLake();
    await store.remove([...databaseEntries, ...superseded]);
    isUnfinished = false;
    return files.flatMap((file) => keyOfDayFile(file) ?? []);
  } finally {
    if (isUnfinished) log.warn(`${dt} is only partly replaced. The next \`pipeline parts\` command finishes it.`);
    else await store.remove((await stagedFiles()).map(({ key }) => key));
  }
}
