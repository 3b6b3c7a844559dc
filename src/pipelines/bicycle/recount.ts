// Brings stored snapshots' counts back in line with their neighbours, and the hourly totals with them.
import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import type { Engine, Materialized, Relation } from '../../engine/engine.ts';
import { partitionFiles, scanTable, stageOverwrite, stageReplace } from '../../engine/tables.ts';
import type { AddFile } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { formatDuration } from '../../runtime/time.ts';
import { backlogOf } from '../../steps/derived.ts';
import { gapOf, type Settings, settingsOf, type State, stateIn, storedGap, withGap } from './settings.ts';
import correctedSql from './sql/corrected.sql';
import countsSql from './sql/counts.sql';
import hourlySql from './sql/hourly.sql';
import recountSql from './sql/recount.sql';
import stepsSql from './sql/steps.sql';
import { bicycleTable, hourlyTable } from './tables.ts';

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
  const params = { stored, steps: stepsSql, counts: countsSql, maxGapMs, scope, without };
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
async function recountTable(context: Context, snapshot: Snapshot, state?: State): Promise<number> {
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

const hourOf = ({ ymd, hh }: AddFile['partitionValues']): string => `${ymd}${hh}`;

/** Computes again the hours that the `added` files belong to; without `added`, every hour. */
async function stageHours({ engine }: Context, hourly: Snapshot, source: Snapshot, added?: AddFile[]): Promise<Staged> {
  const hours = new Set((added ?? source.files).map((file) => hourOf(file.partitionValues)));
  const files = partitionFiles(source, (values) => hours.has(hourOf(values)));
  const snapshots = await scanTable(engine, source, { files });
  if (!added) return stageOverwrite(engine, hourly, { sql: hourlySql, params: { snapshots } });
  const days = new Set(added.map((file) => file.partitionValues.ymd));
  return stageReplace(engine, hourly, {
    sql: hourlySql,
    params: { snapshots, hours: [...hours] },
    where: 'concat(old.ymd, old.hh) IN ($hours)',
    candidates: partitionFiles(hourly, ({ ymd }) => days.has(ymd)),
  });
}

export async function updateHourly(context: Context, { inFull = false } = {}): Promise<void> {
  const { store, log } = context;
  await retryOnConflict(async () => {
    const hourly = await openTable(store, hourlyTable);
    let source = await openTable(store, bicycleTable);
    let backlog = await backlogOf(hourly, source, log);
    // Another program may have deleted a snapshot that the next one was counted from.
    const corrected = backlog.rebuildCause && source.files.length > 0 ? await recountTable(context, source) : 0;
    if (corrected > 0) {
      log.warn(`That also changed the counts of ${corrected} of the snapshots in ${bicycleTable.name}.`);
      source = await openTable(store, bicycleTable);
      backlog = await backlogOf(hourly, source);
    }
    const { changes, txns, isEmpty } = backlog;
    if (isEmpty && !inFull) return;
    const staged = await stageHours(context, hourly, source, inFull ? undefined : changes?.added);
    await compactIfNeeded(context, await commit(context, hourly, { operation: 'bicycle', ...staged, txns }));
  });
}

/** Counts every stored snapshot and every hour again, and returns how many snapshots changed. */
export async function rebuild(context: Context, asked: Partial<Settings>): Promise<number> {
  const corrected = await retryOnConflict(async () => {
    const snapshot = await openTable(context.store, bicycleTable);
    if (snapshot.version < 0)
      throw new PipelineError('This lake has no snapshots to rebuild from. Import some with --from.');
    const { maxGapMs } = settingsOf(snapshot, asked);
    return recountTable(
      context,
      snapshot,
      asked.maxGapMs === undefined ? undefined : withGap(stateIn(snapshot), null, maxGapMs),
    );
  });
  await updateHourly(context, { inFull: true });
  return corrected;
}
