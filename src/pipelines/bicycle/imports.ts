// Which import each snapshot came from. A row names the import that stored it. An import that held rows which were
// already stored leaves a record in the table's log, since those rows must outlive the import that stored them.
import { createHash } from 'node:crypto';
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import type { Txn } from '../../lake/actions.ts';
import { commit, retryOnConflict } from '../../lake/commit.ts';
import { countRows } from '../../lake/files.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { formatDuration } from '../../runtime/time.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../../steps/imports.ts';
import type { Span } from './clock.ts';
import { filesNear, type Plan } from './plan.ts';
import { findCorrections, type Recount, scopes, stageCorrections, updateHourly } from './recount.ts';
import { gapOf, settingsOf, type State, stateIn, storedGap, withoutImport } from './settings.ts';
import { bicycleTable } from './tables.ts';

export interface Import {
  id: string;
  source: string;
  at: number;
}

interface RepeatRecord extends Import {
  /** The imports whose rows it held, as ranges of the versions at which they began. */
  repeats: [first: number, last: number][];
}

const [repeatPrefix, undonePrefix] = ['import ', 'undone '];
/**
 * Bounds a record's size, since a growing folder that is read every hour repeats every earlier import. More imports
 * than this are recorded as one range, from the first to the last.
 */
const maxRanges = 20;

/** The version orders the ids. The hash keeps apart those of two histories, as after a restore. */
export function newImport(base: Snapshot, source: string, at: number, hours: readonly Span[]): Import {
  const hash = createHash('sha256').update(JSON.stringify([source, at, hours.map(({ firstMs }) => firstMs).sort()]));
  return { id: `bicycle-${base.version + 1}-${hash.digest('hex').slice(0, 6)}`, source, at };
}

const versionOf = (id: string): number => Number(id.split('-')[1]);

export function repeatTxn(entry: Import, repeatedIds: readonly string[]): Txn {
  const versions = repeatedIds.map(versionOf).sort((a, b) => a - b);
  const repeats = versions.length > maxRanges ? [[versions[0], versions.at(-1)]] : versions.map((it) => [it, it]);
  return { appId: repeatPrefix + JSON.stringify({ ...entry, repeats }), version: 0 };
}

function repeatRecords({ txns }: Snapshot): RepeatRecord[] {
  const names = [...txns.keys()].filter((name) => name.startsWith(repeatPrefix));
  return names.map((name) => JSON.parse(name.slice(repeatPrefix.length)) as RepeatRecord);
}

function repeatsRowsOf(record: RepeatRecord, id: string): boolean {
  const version = versionOf(id);
  return record.id !== id && record.repeats.some(([first, last]) => first <= version && version <= last);
}

const undoneTxn = (id: string): Txn => ({ appId: undonePrefix + id, version: 0 });

const wasUndone = ({ txns }: Snapshot, id: string): boolean => txns.has(undonePrefix + id);

/** The earlier imports whose rows `entry` repeats. None if it only reads the same source again and finds nothing new. */
export function repeatedImports(snapshot: Snapshot, { added, repeats }: Plan, entry: Import): string[] {
  const others = repeats.flatMap(({ id, source }) => (id === null || id === entry.id ? [] : { id, source }));
  if (others.length === 0) return [];
  const earlierRuns = repeatRecords(snapshot).filter(
    ({ id, source }) => source === entry.source && !wasUndone(snapshot, id),
  );
  const isRerun =
    added === 0 &&
    others.every(({ id, source }) => source === entry.source || earlierRuns.some((run) => repeatsRowsOf(run, id)));
  return isRerun ? [] : others.map(({ id }) => id);
}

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
