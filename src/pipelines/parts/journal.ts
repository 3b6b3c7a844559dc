// A day is replaced in several folders, two tables and perhaps PostgreSQL, which no one write can do. So a run first
// records what it is about to do. While its entry is there, readers know that the day may mix two runs.
import type { Context } from '../../engine/context.ts';
import { retryOnConflict } from '../../lake/commit.ts';
import { openTable } from '../../lake/snapshot.ts';
import type { Store } from '../../lake/store.ts';
import { type Address, describeAddress } from '../../postgres/address.ts';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import {
  commitDay,
  dataFilesIn,
  type DayFile,
  filesOfDay,
  keyOfDayFile,
  moveIntoPlace,
  normalizedDataset,
  scanDay,
  scanTableDay,
  stagedKeys,
  stageRows,
} from './days.ts';
import { loadMaster } from './master.ts';
import { normalizedTable, partsFolder, partsTables, summaryTable } from './tables.ts';
import { buildMart } from './transform.ts';

export const journalFolder = `${partsFolder}/_unfinished`;

/** The staged files to put in place, and the names of the tables that must then agree with them. */
export interface LakeWork {
  files: DayFile[];
  /** The size of each staged file, by its key. */
  sizes: Record<string, number>;
  tables: string[];
}

/** The database whose `parts_master` has yet to get the day: host, port and name, never a login. */
interface DatabaseWork {
  database: string;
}

export type Entry = { key: string; dt: string } & (LakeWork | DatabaseWork);

/** Returns the entry's key. */
export async function recordWork(
  store: Store,
  dt: string,
  run: string,
  work: LakeWork | DatabaseWork,
): Promise<string> {
  const key = `${journalFolder}/dt=${dt}.${run}.${'database' in work ? 'postgres' : 'lake'}.json`;
  await store.replace(key, JSON.stringify({ dt, ...work }));
  return key;
}

/** What runs have begun and not finished, oldest first. */
export async function unfinishedWork(store: Store): Promise<Entry[]> {
  const objects = (await store.list(journalFolder)).filter(({ key }) => /\/dt=[^/]+\.json$/.test(key));
  const entries = await mapTogether(
    objects.sort((a, b) => a.modifiedAt - b.modifiedAt),
    async ({ key }) => {
      const bytes = await store.read(key);
      return bytes ? [{ ...(JSON.parse(bytes.toString()) as Entry), key }] : [];
    },
  );
  return entries.flat();
}

/** `describeUnfinished` as one line, for a warning or `status`. */
export function unfinishedLine(entry: Entry): string {
  const { detail, fix } = describeUnfinished(entry);
  return `${detail}. ${fix}`;
}

/** One sentence for the user, and the command that finishes the work. */
export function describeUnfinished(entry: Entry): { detail: string; fix: string } {
  const { dt } = entry;
  return 'database' in entry
    ? {
        detail: `parts_master in ${entry.database} may lack the lake's last run for ${dt}`,
        fix: `Run \`pipeline parts --dt ${dt} --step name_price_summary --load-url URL\`, or delete ${entry.key}.`,
      }
    : {
        detail: `a parts run for ${dt} has not finished, so that day's files and tables may mix two runs`,
        fix: `Any \`pipeline parts\` command finishes it, such as \`pipeline parts --dt ${dt}\`.`,
      };
}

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

/** Finishes what a killed run recorded. Each step may be repeated, so the run may even still be alive. */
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
