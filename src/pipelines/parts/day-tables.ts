// A day's rows in the Delta tables, which repeat the day's files.
import type { Context } from '../../engine/context.ts';
import type { Engine } from '../../engine/engine.ts';
import { partitionFiles, scanTable, stageAppend } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import canonicalNamesSql from './sql/canonical-names.sql';
import summarySql from './sql/summary.sql';

const filesOfDay = (snapshot: Snapshot, dt: string): AddFile[] => partitionFiles(snapshot, (it) => it.dt === dt);

/** Names the day's rows, and says whether there are any. */
export async function scanTableDay(engine: Engine, snapshot: Snapshot, dt: string, as: string): Promise<boolean> {
  const files = filesOfDay(snapshot, dt);
  await scanTable(engine, snapshot, { as, files });
  return files.length > 0;
}

export async function stageRows(
  { engine }: Context,
  snapshot: Snapshot,
  relation: string,
): Promise<readonly AddFile[]> {
  return (await stageAppend(engine, snapshot, { sql: `SELECT * FROM ${relation}` })).add;
}

export async function commitDay(context: Context, base: Snapshot, dt: string, add: readonly AddFile[]): Promise<void> {
  await commit(context, base, { operation: 'parts', add, remove: filesOfDay(base, dt) });
}

/** Names the summary that a day's normalized rows give. */
export async function viewSummary(engine: Engine, name: string, normalized: string, dt: string): Promise<void> {
  await engine.view(`${name}_names`, canonicalNamesSql, { dt, normalized });
  await engine.view(name, summarySql, { canonical_names: `${name}_names` });
}
