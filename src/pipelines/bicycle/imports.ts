import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { countRows } from '../../lake/files.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { formatDuration } from '../../runtime/time.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../../steps/imports.ts';
import { updateHourly } from './hourly.ts';
import { filesNear } from './plan.ts';
import { repeatRecords, repeatsRowsOf, undoneTxn, versionOf, wasUndone } from './provenance.ts';
import { findCorrections, type Recount, scopes, stageCorrections } from './recount.ts';
import { gapOf, settingsOf, type State, stateIn, storedGap, withoutImport } from './settings.ts';
import { bicycleTable } from './tables.ts';

const maxBlockersNamed = 5;
const unknownGapNote =
  'The older snapshots were stored without their --max-gap, so the default is assumed. If they had another, ' +
  'run `pipeline bicycle --rebuild --max-gap DURATION`.';

/** The imports that have rows, and those that only repeated the rows of one that has. */
async function importsIn({ engine }: Context, snapshot: Snapshot): Promise<ImportSummary[]> {
  if (snapshot.files.length === 0) return [];
  const snapshots = await scanTable(engine, snapshot);
  const stored = await engine.query<ImportSummary>(
    `SELECT import_id AS id, 'bicycle' AS pipeline, min(imported_at) AS imported_at, min(import_source) AS source,
      count(*) AS "rows", min(crt_ts) AS first_time, max(crt_ts) AS last_time
    FROM {{snapshots}} WHERE import_id IS NOT NULL GROUP BY import_id`,
    { snapshots },
  );
  const imports = new Map(stored.map((entry) => [entry.id, entry]));
  for (const record of repeatRecords(snapshot)) {
    const { id, source, at } = record;
    if (imports.has(id) || wasUndone(snapshot, id) || !stored.some((it) => repeatsRowsOf(record, it.id))) continue;
    const imported_at = new Date(at).toISOString();
    imports.set(id, { id, pipeline: 'bicycle', imported_at, source, rows: 0, first_time: null, last_time: null });
  }
  return [...imports.values()].sort((a, b) => versionOf(a.id) - versionOf(b.id));
}

/** Duplicates are not stored, so what a later import held of these rows could not be put in their place. */
function refuseIfRepeated(snapshot: Snapshot, imports: ImportSummary[], id: string): void {
  const repeating = new Set(repeatRecords(snapshot).flatMap((record) => (repeatsRowsOf(record, id) ? record.id : [])));
  const blockers = imports
    .map((entry) => entry.id)
    .filter((other) => repeating.has(other))
    .reverse();
  if (blockers.length === 0) return;
  const more = blockers.length > maxBlockersNamed ? ` and ${blockers.length - maxBlockersNamed} more` : '';
  throw new PipelineError(
    `${id} cannot be undone yet: later imports also held some of its snapshots, which were dropped as duplicates. ` +
      `First undo ${blockers.slice(0, maxBlockersNamed).join(', ')}${more}, then this one, and import the good files again.`,
  );
}

function recountWithout(snapshot: Snapshot, { id, first_time, last_time }: ImportSummary, state: State): Recount {
  const settings = settingsOf(snapshot);
  const maxGapMs = gapOf(state);
  if (maxGapMs !== settings.maxGapMs) return { maxGapMs, scope: scopes.all, files: snapshot.files, without: id };
  const spans = first_time && last_time ? [{ firstMs: Date.parse(first_time), lastMs: Date.parse(last_time) }] : [];
  return { maxGapMs, scope: scopes.afterRemoved, files: filesNear(snapshot, spans, settings), without: id };
}

async function removeImport(context: Context, id: string, dryRun: boolean): Promise<Undone> {
  const snapshot = await openTable(context.store, bicycleTable);
  const imports = await importsIn(context, snapshot);
  const entry = imports.find((it) => it.id === id);
  if (!entry && wasUndone(snapshot, id)) return { rows_removed: 0, notes: [`${id} was already undone.`] };
  if (!entry) throw unknownImport(id);
  if (entry.rows > 0) refuseIfRepeated(snapshot, imports, id);

  const isLast = entry.rows === countRows(snapshot.files);
  const state = isLast ? {} : withoutImport(stateIn(snapshot), id);
  const recount = recountWithout(snapshot, entry, state);
  const corrections = await findCorrections(context.engine, snapshot, recount);
  const corrected = corrections.rows;
  if (!dryRun) {
    const staged = await stageCorrections(context.engine, snapshot, corrections);
    await commit(context, snapshot, { operation: 'undo', ...staged, state, txns: [undoneTxn(id)] });
  }
  const changesGap = !isLast && recount.maxGapMs !== gapOf(stateIn(snapshot));
  const hasFormat1Rows = imports.reduce((sum, { rows }) => sum + rows, 0) !== countRows(snapshot.files);
  const guessesGap = corrected > 0 && hasFormat1Rows && storedGap(state) === undefined;
  return {
    rows_removed: entry.rows,
    notes: [
      ...(changesGap ? [`--max-gap goes back to ${formatDuration(recount.maxGapMs)}.`] : []),
      ...(corrected > 0 ? [`The counts change for ${corrected} of the snapshots that stay.`] : []),
      ...(guessesGap ? [unknownGapNote] : []),
    ],
  };
}

export const bicycleImports: ImportLog = {
  list: async (context) => importsIn(context, await openTable(context.store, bicycleTable)),
  async undo(context, id, { dryRun }) {
    const undone = await retryOnConflict(() => removeImport(context, id, dryRun));
    if (!dryRun) await updateHourly(context);
    return undone;
  },
};
