import { compactIfNeeded } from '../../engine/compact.ts';
import type { Context } from '../../engine/context.ts';
import { stageReplace } from '../../engine/tables.ts';
import { type Note, reportReading } from '../../input/notes.ts';
import type { Input } from '../../input/spec.ts';
import type { Txn } from '../../lake/actions.ts';
import { commit, retryOnConflict, type Staged } from '../../lake/commit.ts';
import { openTable, type Snapshot } from '../../lake/snapshot.ts';
import { dayOf, formatDuration } from '../../runtime/time.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { addUp, noRows, type Tally, tallyOf } from '../../steps/tally.ts';
import { offsetSql, seoul, type Span } from './clock.ts';
import correctedSql from './corrected.sql';
import datedSql from './dated.sql';
import { updateHourly } from './hourly.ts';
import { notesOf } from './notes.ts';
import { type Plan, planSnapshots, relations, spanning, viewIncoming } from './plan.ts';
import { type Import, newImport, repeatRecords, repeatsRowsOf, repeatTxn, wasUndone } from './provenance.ts';
import { hasCorrection, recountTable } from './recount.ts';
import { type Settings, settingsOf, stateIn, storedGap, withGap } from './settings.ts';
import { bicycleTable } from './tables.ts';

export interface StoreOptions {
  /** The zone in which the input was read. */
  timeZone?: string;
  /** Left out, the lake's. Another value than the lake's has all its snapshots counted again. */
  maxGapMs?: number;
  /** The time of rows that have none. */
  at?: number;
  /** Kafka's, to commit with the rows. */
  offsets?: readonly Txn[];
  /** For the list of imports; the input's first source by default. */
  source?: string;
  /** The import of the batch before. A stream or a poll is one import for each run and day. */
  continuing?: Import;
}

export interface Stored extends Tally {
  /** Stored snapshots whose counts a late one changed. */
  corrected: number;
  pastMaxGap: number;
  differingDuplicates: number;
  notes: Note[];
  span?: Span;
  /** Absent if the lake gained nothing. */
  import?: Import;
}

export const nothingStored: Stored = { ...noRows, corrected: 0, pastMaxGap: 0, differingDuplicates: 0, notes: [] };

/** Of the notes that one flag settles, the first stands for all. */
export function combine(a: Stored, b: Stored): Stored {
  return {
    ...addUp(a, b),
    corrected: a.corrected + b.corrected,
    pastMaxGap: a.pastMaxGap + b.pastMaxGap,
    differingDuplicates: a.differingDuplicates + b.differingDuplicates,
    notes: [...a.notes, ...b.notes.filter((note) => !a.notes.some(({ field }) => field === note.field))],
    span: spanning([a.span ?? [], b.span ?? []].flat()),
    import: b.import ?? a.import,
  };
}

/** Makes `maxGapMs` the lake's, counting the stored snapshots again if it was another. */
export async function changeGap(context: Context, importId: string | null, maxGapMs: number): Promise<void> {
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

/** The earlier imports that this one must be remembered to repeat. The same source with nothing new is no new import. */
function repeatedImports(snapshot: Snapshot, { added, repeats }: Plan, entry: Import): string[] {
  const others = repeats.filter(({ id }) => id !== null && id !== entry.id);
  if (others.length === 0) return [];
  const earlierRuns = repeatRecords(snapshot).filter(
    ({ id, source }) => source === entry.source && !wasUndone(snapshot, id),
  );
  const isRerun =
    added === 0 &&
    others.every(({ id, source }) => source === entry.source || earlierRuns.some((run) => repeatsRowsOf(run, id!)));
  return isRerun ? [] : others.map(({ id }) => id!);
}

async function stagePlan(
  { engine }: Context,
  snapshot: Snapshot,
  plan: Plan,
  { entry, offset }: { entry: Import; offset: string },
): Promise<Staged> {
  const corrections = 'late_corrections';
  const params = {
    ...relations,
    corrections,
    offset,
    importId: entry.id,
    importSource: entry.source,
    importedAt: entry.at,
  };
  if (plan.corrected === 0)
    return stageReplace(engine, snapshot, { sql: datedSql, params, where: 'false', candidates: [] });
  await engine.materialize(corrections, 'SELECT * FROM {{changed}} WHERE NOT is_new', relations);
  const columns = Object.keys(bicycleTable.columns).join(', ');
  const sql = `SELECT ${columns} FROM (${datedSql}\n) AS fresh UNION ALL SELECT ${columns} FROM (${correctedSql}\n) AS corrected`;
  return stageReplace(engine, snapshot, { sql, params, where: hasCorrection, candidates: plan.candidates });
}

async function commitSnapshots(context: Context, input: Input, options: StoreOptions): Promise<Stored> {
  const { engine, store } = context;
  const { timeZone = seoul, maxGapMs, at, offsets = [], continuing } = options;
  const hours = await viewIncoming(engine, input, timeZone, at);
  const span = spanning(hours);
  const now = context.now();
  const source = options.source ?? input.files[0]?.source ?? '';
  const isSameDay = continuing && dayOf(continuing.at) === dayOf(now);
  const entry = isSameDay ? continuing : newImport(await openTable(store, bicycleTable), source, now, hours);
  // A running stream goes along with a later change of the gap, and does not change it back with each batch.
  const askedGap = continuing ? undefined : maxGapMs;
  if (askedGap !== undefined && input.rowCount > 0) await changeGap(context, entry.id, askedGap);

  return retryOnConflict(async () => {
    const snapshot = await openTable(store, bicycleTable);
    const settings: Settings = settingsOf(snapshot, { timeZone, maxGapMs: askedGap });
    const plan = await planSnapshots(engine, snapshot, { hours, rowCount: input.rowCount }, settings);
    const repeated = repeatedImports(snapshot, plan, entry);
    const isImport = plan.added > 0 || repeated.length > 0;

    if (isImport || offsets.length > 0) {
      const offset = offsetSql(timeZone, 'at_ms', span ?? { firstMs: now, lastMs: now });
      const staged = plan.added > 0 ? await stagePlan(context, snapshot, plan, { entry, offset }) : undefined;
      const known = { ...stateIn(snapshot), timeZone };
      const state = isImport && askedGap !== undefined ? withGap(known, entry.id, askedGap) : known;
      const txns = [...offsets, ...(repeated.length > 0 ? [repeatTxn(entry, repeated)] : [])];
      await commit(context, snapshot, { operation: 'bicycle', ...staged, state, txns });
    }
    await engine.drop(relations.changed);
    return {
      ...tallyOf(input, plan.added),
      corrected: plan.corrected,
      pastMaxGap: plan.pastMaxGap,
      differingDuplicates: plan.repeats.reduce((sum, { differing }) => sum + differing, 0),
      notes: notesOf(plan, settings),
      span,
      import: isImport ? entry : undefined,
    };
  });
}

/** Adds snapshots to `bicycle` and brings `bicycle_hourly` up to date, also with what a killed run left. */
export async function storeSnapshots(context: Context, input: Input, options: StoreOptions): Promise<Stored> {
  await recordRejects(context, 'bicycle', input);
  const stored = await commitSnapshots(context, input, options);
  await updateHourly(context);
  await compactIfNeeded(context, await openTable(context.store, bicycleTable));
  return stored;
}

/** Stores one batch after another as one import, and warns of each kind of contradiction when it first shows. */
export function batchStorer(
  context: Context,
  options: StoreOptions,
): { store(input: Input, batch: Pick<StoreOptions, 'at' | 'offsets'>): Promise<Stored>; total(): Stored } {
  let total = nothingStored;
  return {
    async store(input, batch) {
      const stored = await storeSnapshots(context, input, { ...options, ...batch, continuing: total.import });
      const known = total.notes.length;
      total = combine(total, stored);
      reportReading(context, [], total.notes.slice(known));
      return stored;
    },
    total: () => total,
  };
}
