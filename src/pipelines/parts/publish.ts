import { randomUUID } from 'node:crypto';
import type { Context } from '../../engine/context.ts';
import { partitionFiles, stageAppend } from '../../engine/tables.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import type { Table } from '../../lake/schema.ts';
import { openTable } from '../../lake/snapshot.ts';
import { stagingFolder } from '../../lake/staging.ts';
import { mapTogether, together } from '../../runtime/parallel.ts';
import type { Address } from '../postgres/address.ts';
import { replaceDayFiles, stageExport, type DayFile, type Export } from './day-files.ts';
import { loadMaster } from './master.ts';

/** Everything that a run's steps made, still only in the engine. */
export interface Outputs {
  exports: Export[];
  tables: { table: Table; relation: string }[];
  /** Folders of shops that have no listings for the day any more. */
  emptied: string[];
}

/** Writes the day's rows for a table, and returns what commits them. */
async function stageDay(context: Context, dt: string, table: Table, relation: string): Promise<() => Promise<unknown>> {
  const rows = { sql: `SELECT * FROM ${relation}` };
  let staged: Staged | undefined = await stageAppend(context.engine, await openTable(context.store, table), rows);
  return () =>
    retryOnConflict(async () => {
      const snapshot = await openTable(context.store, table);
      const { add } = staged ?? (await stageAppend(context.engine, snapshot, rows));
      // A commit that loses its race deletes its files.
      staged = undefined;
      const remove = partitionFiles(snapshot, (values) => values.dt === dt);
      return commit(context, snapshot, { operation: 'parts', add, remove });
    });
}

/** Replaces the day everywhere, and returns the keys of its files. All is written before anything is replaced. */
export async function publishDay(
  context: Context,
  dt: string,
  outputs: Outputs,
  database?: Address,
): Promise<string[]> {
  const staging = `${stagingFolder}/${randomUUID()}`;
  try {
    const [commits, exported] = await together(
      mapTogether(outputs.tables, ({ table, relation }) => stageDay(context, dt, table, relation)),
      mapTogether(outputs.exports, (what) => stageExport(context, staging, dt, what)),
    );
    const files: DayFile[] = [...exported, ...outputs.emptied.map((folder) => ({ folder }))];
    const publish = (commitDatabase?: () => Promise<unknown>): Promise<string[]> => {
      // From here on, Ctrl-C waits the moment that it takes to finish.
      context.stopSignal();
      return replaceDayFiles(context.store, files, async () => {
        await commitDatabase?.();
        await mapTogether(commits, (commitTable) => commitTable());
      });
    };
    return await (database ? loadMaster(context.engine, database, dt, publish) : publish());
  } finally {
    const left = (await context.store.list(stagingFolder)).filter(({ key }) => key.startsWith(staging));
    await context.store.remove(left.map(({ key }) => key));
  }
}
