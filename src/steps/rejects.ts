import { appendRows } from '../engine/append.ts';
import type { Context } from '../engine/context.ts';
import type { Relation } from '../engine/engine.ts';
import type { Table } from '../lake/schema.ts';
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
  await appendRows(context, rejectsTable, pipeline, {
    sql: newRejects,
    params: { pipeline, rejects, now: context.now() },
  });
}
