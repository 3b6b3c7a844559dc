import { commit, retryOnConflict } from '../lake/commit.ts';
import { countRows } from '../lake/files.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import { compactIfNeeded } from './compact.ts';
import { type Context, inScope } from './context.ts';
import { type Rows, scanTable, stageAppend } from './tables.ts';

/**
 * Stages, commits and compacts, starting again when another writer commits first, and gives the number of rows added.
 * The SQL may read `{{stored}}`, the table as it is, to leave out what is there already.
 */
export function appendRows(context: Context, table: Table, operation: string, rows: Rows): Promise<number> {
  return retryOnConflict(() =>
    inScope(context, async (context) => {
      const snapshot = await openTable(context.store, table);
      const stored = rows.sql.includes('{{stored}}') ? await scanTable(context.engine, snapshot) : undefined;
      const staged = await stageAppend(context.engine, snapshot, { ...rows, params: { ...rows.params, stored } });
      if (staged.add.length > 0)
        await compactIfNeeded(context, await commit(context, snapshot, { operation, ...staged }));
      return countRows(staged.add)!;
    }),
  );
}
