// Brings stored snapshots' counts back in line with their neighbours.
import type { Context } from '../../engine/context.ts';
import type { Engine, Materialized, Relation } from '../../engine/engine.ts';
import { scanTable, stageReplace } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { formatDuration } from '../../runtime/time.ts';
import correctedSql from './corrected.sql';
import countsSql from './counts.sql';
import recountSql from './recount.sql';
import { gapOf, type State, stateIn, storedGap, withGap } from './settings.ts';
import { bicycleTable } from './tables.ts';

/** Picks the rows of `old` that the relation `corrections` names. */
export const hasCorrection = `EXISTS (
  SELECT 1 FROM {{corrections}} AS corrections WHERE corrections.stt_id = old.stt_id AND corrections.at_ms = @epoch_ms(old.crt_ts))`;

/** Which rows to count again, as conditions for recount.sql. */
export const scopes = {
  all: 'true',
  afterRemoved: 'previous_import = $without',
  // Format 1 did not store its --max-gap. A diff across 15 minutes in its rows may have been asked for, so it stays.
  gapUnknown: 'import_id IS NOT NULL OR new_basis = basis OR previous_ms IS NULL',
};

export interface Recount {
  maxGapMs: number;
  scope: string;
  files: readonly AddFile[];
  /** An import whose rows are to go. */
  without?: string;
}

export function wholeTable(snapshot: Snapshot, state = stateIn(snapshot)): Recount {
  const scope = storedGap(state) === undefined ? scopes.gapUnknown : scopes.all;
  return { maxGapMs: gapOf(state), scope, files: snapshot.files };
}

/** The rows of recount.sql, with the stored rows that they were found in. */
interface Corrections extends Materialized {
  stored: Relation;
  recount: Recount;
}

export async function findCorrections(engine: Engine, snapshot: Snapshot, recount: Recount): Promise<Corrections> {
  const { files, maxGapMs, scope, without } = recount;
  const stored = await scanTable(engine, snapshot, { files });
  const params = { stored, counts: countsSql, maxGapMs, scope, without };
  return { ...(await engine.materialize(recountSql, params)), stored, recount };
}

/** Rewrites the corrected rows, and removes those of the import `without`. */
export function stageCorrections(engine: Engine, snapshot: Snapshot, corrections: Corrections): Promise<Staged> {
  const { relation, stored, recount } = corrections;
  return stageReplace(engine, snapshot, {
    sql: correctedSql,
    params: { stored, corrections: relation, without: recount.without },
    where: `old.import_id = $without OR ${hasCorrection}`,
    candidates: recount.files,
  });
}

/** Counts the whole table again, under a new state if one is given, and returns how many rows changed. */
export async function recountTable(context: Context, snapshot: Snapshot, state?: State): Promise<number> {
  const corrections = await findCorrections(context.engine, snapshot, wholeTable(snapshot, state));
  const staged = corrections.rows > 0 ? await stageCorrections(context.engine, snapshot, corrections) : undefined;
  if (staged || state) await commit(context, snapshot, { operation: 'bicycle', ...staged, state });
  return corrections.rows;
}

/** Makes `maxGapMs` the lake's, counting the stored snapshots again if it was another. */
export async function changeGap(context: Context, importId: string, maxGapMs: number): Promise<void> {
  await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, bicycleTable);
    const state = stateIn(snapshot);
    if (snapshot.files.length === 0 || storedGap(state) === maxGapMs) return;
    const corrected = await recountTable(context, snapshot, withGap(state, importId, maxGapMs));
    if (corrected > 0)
      context.log.warn(
        `This lake's --max-gap is now ${formatDuration(maxGapMs)}, which changed the counts of ${corrected} of its stored snapshots.`,
      );
  });
}
