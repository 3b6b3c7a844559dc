// Brings stored snapshots' counts back in line with their neighbours.
import type { Context } from '../../engine/context.ts';
import type { Engine } from '../../engine/engine.ts';
import { scanTable, stageReplace } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit, type Staged } from '../../lake/commit.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import correctedSql from './corrected.sql';
import countsSql from './counts.sql';
import recountSql from './recount.sql';
import { gapOf, type State, stateIn, storedGap } from './settings.ts';

const relations = { stored: 'recounted_snapshots', corrections: 'recount_corrections' };

/** Picks the rows of `old` that the relation `corrections` names. */
export const hasCorrection = `EXISTS (
  SELECT 1 FROM {{corrections}} AS fixes WHERE fixes.stt_id = old.stt_id AND fixes.at_ms = @epoch_ms(old.crt_ts))`;

/** Which rows to count again, as conditions for recount.sql. */
export const scopes = {
  all: 'true',
  afterRemoved: 'previous_import = $without',
  // Format 1 did not store its --max-gap, so for its rows the gap alone proves nothing wrong.
  provable: 'import_id IS NOT NULL OR new_basis = basis OR previous_ms IS NULL',
};

export interface Recount {
  maxGapMs: number;
  scope: string;
  files: readonly AddFile[];
  /** An import whose rows are to go. */
  without?: string;
}

export function wholeTable(snapshot: Snapshot, state = stateIn(snapshot)): Recount {
  const scope = storedGap(state) === undefined ? scopes.provable : scopes.all;
  return { maxGapMs: gapOf(state), scope, files: snapshot.files };
}

/** Returns how many rows need other counts. */
export async function findCorrections(engine: Engine, snapshot: Snapshot, recount: Recount): Promise<number> {
  const { files, maxGapMs, scope, without } = recount;
  await scanTable(engine, snapshot, { as: relations.stored, files });
  const { rows } = await engine.materialize(relations.corrections, recountSql, {
    ...relations,
    counts: countsSql,
    maxGapMs,
    scope,
    without,
  });
  return rows;
}

/** After `findCorrections`. */
export function stageCorrections(engine: Engine, snapshot: Snapshot, { files, without }: Recount): Promise<Staged> {
  return stageReplace(engine, snapshot, {
    sql: correctedSql,
    params: { ...relations, without },
    where: `old.import_id = $without OR ${hasCorrection}`,
    candidates: files,
  });
}

/** Counts the whole table again, under a new state if one is given, and returns how many rows changed. */
export async function recountTable(context: Context, snapshot: Snapshot, state?: State): Promise<number> {
  const recount = wholeTable(snapshot, state);
  const corrected = await findCorrections(context.engine, snapshot, recount);
  const staged = corrected > 0 ? await stageCorrections(context.engine, snapshot, recount) : undefined;
  if (staged || state) await commit(context, snapshot, { operation: 'bicycle', ...staged, state });
  return corrected;
}
