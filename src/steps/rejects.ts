import { compactIfNeeded } from '../engine/compact.ts';
import type { Context } from '../engine/context.ts';
import type { Relation } from '../engine/engine.ts';
import { scanTable, stageAppend } from '../engine/tables.ts';
import { commit, retryOnConflict } from '../lake/commit.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import newRejects from './rejects.sql';

export const rejectsTable: Table = {
  name: 'rejects',
  path: 'data/rejects',
  columns: {
    pipeline: 'string',
    source: 'string',
    line: 'long',
    raw: 'string',
    reason: 'string',
    rejected_at: 'timestamp',
  },
};

/**
 * Keeps the rows of a relation with `source`, `line`, `raw` and `reason`; an `Input` fits. Call it before committing
 * the good rows: a reject that is already there is not added again, so a run killed between the two can be repeated.
 */
export async function recordRejects(
  context: Context,
  pipeline: string,
  { rejects, rejectCount }: { rejects: Relation; rejectCount: number },
): Promise<void> {
  if (rejectCount === 0) return;
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, rejectsTable);
    const earlier = await scanTable(context.engine, snapshot, { as: 'earlier_rejects' });
    const params = { pipeline, rejects, earlier, now: context.now() };
    const staged = await stageAppend(context.engine, snapshot, { sql: newRejects, params });
    if (staged.add.length > 0)
      await compactIfNeeded(context, await commit(context, snapshot, { operation: pipeline, ...staged }));
  });
}
