// Replaces a day in the folders, the tables and PostgreSQL.
import { randomUUID } from 'node:crypto';
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import type { AddFile } from '../../lake/actions.ts';
import { checkWritable, retryOnConflict } from '../../lake/commit.ts';
import type { Table } from '../../lake/schema.ts';
import { openTable } from '../../lake/snapshot.ts';
import { stagingFolder } from '../../lake/staging.ts';
import type { Store, StoredObject } from '../../lake/store.ts';
import { type Address, describeAddress } from '../../postgres/address.ts';
import { mapTogether, together } from '../../runtime/parallel.ts';
import {
  cleanDataset,
  commitDay,
  type DayFile,
  dayFolder,
  type Export,
  keyOfDayFile,
  moveIntoPlace,
  normalizedDataset,
  prepareRollback,
  stageCopy,
  stageExport,
  stageRows,
} from './days.ts';
import { recordWork, unfinishedWork } from './journal.ts';
import { loadMaster, type MasterLoad } from './master.ts';
import type { CleanRows } from './steps.ts';
import { canonicalNameColumns, cleanColumns, normalizedTable, summaryColumns, summaryTable } from './tables.ts';
import type { Mart } from './transform.ts';

/** Everything that a run's steps made, still only in the engine. */
export interface Outputs {
  exports: Export[];
  tables: { table: Table; relation: Relation }[];
  /** Datasets of shops that have no listings for the day any more. */
  emptied: string[];
}

/** A step that did not run is undefined, and its files and table stay as they are. */
export function outputsOf(clean?: CleanRows, normalized?: Relation, mart?: Mart): Outputs {
  const outputs: Outputs = { exports: [], tables: [], emptied: clean?.missing.map(cleanDataset) ?? [] };
  for (const { shop, relation } of clean?.present ?? []) {
    outputs.exports.push({ dataset: cleanDataset(shop), format: 'parquet', relation, columns: cleanColumns });
  }
  if (normalized) {
    const { columns } = normalizedTable;
    outputs.exports.push({ dataset: normalizedDataset, format: 'parquet', relation: normalized, columns });
    outputs.tables.push({ table: normalizedTable, relation: normalized });
  }
  if (mart) {
    outputs.exports.push(
      {
        dataset: 'mart/name_price_summary',
        format: 'csv',
        relation: mart.summary.relation,
        columns: summaryColumns,
        orderBy: 'part_official_name, car_type',
      },
      {
        dataset: 'mart/part_no_canonical_name',
        format: 'csv',
        relation: mart.canonicalNames.relation,
        columns: canonicalNameColumns,
        orderBy: 'part_no, car_type',
      },
    );
    outputs.tables.push({ table: summaryTable, relation: mart.summary.relation });
  }
  return outputs;
}

/** Writes the day's rows for a table, and returns what commits them under a journal entry. `sameRows` is their Parquet file. */
async function stageDay(
  context: Context,
  dt: string,
  table: Table,
  relation: Relation,
  sameRows?: Promise<DayFile>,
): Promise<(entry: string) => Promise<void>> {
  const base = await openTable(context.store, table);
  checkWritable(base);
  const stagedKey = (await sameRows)?.file?.stagedKey;
  let staged: readonly AddFile[] | undefined = await (stagedKey
    ? stageCopy(context, base, dt, stagedKey)
    : stageRows(context, base, relation));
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
    const exporting = outputs.exports.map((what) => stageExport(context, staging, dt, what));
    const parquetOf = (rows: Relation): Promise<DayFile> | undefined =>
      exporting[outputs.exports.findIndex(({ relation, format }) => relation === rows && format === 'parquet')];
    const [commits, exported] = await together(
      mapTogether(outputs.tables, ({ table, relation }) => stageDay(context, dt, table, relation, parquetOf(relation))),
      together(...exporting),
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
