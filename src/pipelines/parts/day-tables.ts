// A day's rows in the Delta tables, which repeat the day's files.
import type { Context } from '../../engine/context.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import { partitionFiles, scanTable, stageAppend } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';

export function filesOfDay(snapshot: Snapshot, dt: string): AddFile[] {
  return partitionFiles(snapshot, (values) => values.dt === dt);
}

export function scanTableDay(engine: Engine, snapshot: Snapshot, dt: string): Promise<Relation> {
  return scanTable(engine, snapshot, { files: filesOfDay(snapshot, dt) });
}

export async function stageRows({ engine }: Context, snapshot: Snapshot, rows: Relation): Promise<readonly AddFile[]> {
  return (await stageAppend(engine, snapshot, { sql: 'SELECT * FROM {{rows}}', params: { rows } })).add;
}

export async function commitDay(context: Context, base: Snapshot, dt: string, add: readonly AddFile[]): Promise<void> {
  await commit(context, base, { operation: 'parts', add, remove: filesOfDay(base, dt) });
}
